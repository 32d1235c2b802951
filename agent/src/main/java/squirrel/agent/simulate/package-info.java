/**
 * Replays a workload through the agent's routing, scheme, spreading and eviction code, and counts
 * what happens. It may use the protocol module and workloads, and does no I/O.
 */
@NullMarked
package squirrel.agent.simulate;

import org.jspecify.annotations.NullMarked;
