/**
 * Sends command-line tools through the cache: finds their servers in their own settings, and gives
 * them a proxy and a trust bundle without changing any of their files.
 *
 * <p>{@link squirrel.agent.exec.Learned} is the agent's side; the rest runs in the command. Uses
 * config, control, keys, http, origin's trust roots and verify's kinds of file.
 */
@NullMarked
package squirrel.agent.exec;

import org.jspecify.annotations.NullMarked;
