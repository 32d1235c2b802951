package squirrel.agent.overlay;

import squirrel.protocol.ring.Peer;

/**
 * The member behind a call. TLS has proved its id; its address is its own word.
 *
 * @param callable false when it is behind a firewall, so that nobody should be sent to it
 */
public record Caller(Peer peer, boolean callable) {}
