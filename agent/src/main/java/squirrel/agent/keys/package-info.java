/**
 * Keys and secrets: the group's code, this member's identity, the user's certificate authorities
 * and the proxy's password, each in a file that only its owner can read.
 *
 * <p>Uses {@code protocol.id}, config's private files and Bouncy Castle. Knows nothing of settings
 * or sockets.
 */
@NullMarked
package squirrel.agent.keys;

import org.jspecify.annotations.NullMarked;
