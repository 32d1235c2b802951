/**
 * Answers what people ask about the cache: what it holds, and why; and removes what they name. The
 * same code serves a running agent's control socket and a command run without one. Uses the store,
 * the caching rules, the settings and the control socket.
 */
@NullMarked
package squirrel.agent.inventory;

import org.jspecify.annotations.NullMarked;
