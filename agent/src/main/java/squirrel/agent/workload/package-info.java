/**
 * The requests that a simulation replays, made from logs or generated. It may use the log readers
 * and object ids.
 */
@NullMarked
package squirrel.agent.workload;

import org.jspecify.annotations.NullMarked;
