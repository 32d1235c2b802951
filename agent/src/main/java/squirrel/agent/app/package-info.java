/**
 * The running agent: the one place that wires the parts together, and what joins them up, which is
 * the control requests, the status, reloading and the agent's lifetime. May use every package but
 * {@code cli}.
 */
@NullMarked
package squirrel.agent.app;

import org.jspecify.annotations.NullMarked;
