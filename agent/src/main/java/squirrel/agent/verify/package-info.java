/**
 * Whether a peer's copy can be believed: hashes from the origin, signatures, the three modes, and
 * who has been caught. Uses keys, settings and the caching rules, and no sockets.
 */
@NullMarked
package squirrel.agent.verify;

import org.jspecify.annotations.NullMarked;
