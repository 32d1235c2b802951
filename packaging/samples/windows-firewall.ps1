# Lets Squirrel's peers in from the local subnet, on office and home networks. Run as administrator.
$common = @{ Direction = 'Inbound'; Action = 'Allow'; Profile = 'Domain', 'Private'; RemoteAddress = 'LocalSubnet' }
New-NetFirewallRule @common -DisplayName 'Squirrel peers' -Protocol TCP -LocalPort 7381
New-NetFirewallRule @common -DisplayName 'Squirrel discovery' -Protocol UDP -LocalPort 5353
