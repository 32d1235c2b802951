package squirrel.agent.overlay;

import java.util.List;
import squirrel.protocol.ring.Peer;

/**
 * Where an object lives.
 *
 * @param home may be this node, which is also the answer when the ring could not be asked in time
 * @param path the hops that found it, the home last; empty when the home is this node
 */
public record Route(Peer home, List<Peer> path) {}
