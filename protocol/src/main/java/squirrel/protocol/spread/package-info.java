/**
 * Policies that spread the load of popular and large objects. The agent and the simulator both run
 * them. None is thread-safe, and time is an argument, in milliseconds. It may use ids, peers and
 * the schemes.
 */
@NullMarked
package squirrel.protocol.spread;

import org.jspecify.annotations.NullMarked;
