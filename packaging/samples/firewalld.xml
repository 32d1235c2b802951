<?xml version="1.0" encoding="utf-8"?>
<service>
  <short>Squirrel</short>
  <description>Peer-to-peer web cache: peers and their discovery</description>
  <port protocol="tcp" port="7381"/>
  <include service="mdns"/>
</service>
