package squirrel.protocol.scheme;

import java.util.List;
import squirrel.protocol.ring.Peer;

/**
 * One directory, in the form in which it is handed to a new home.
 *
 * @param delegates the members that hold the whole of this version, oldest first
 * @param uses how often the object was asked for
 */
public record Listing<K>(
    K key, String version, long length, long freshUntil, List<Peer> delegates, long uses) {}
