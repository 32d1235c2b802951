/**
 * Decides what a full cache drops, for the agent's disk store and the simulator's nodes alike. Uses
 * only the JDK.
 */
@NullMarked
package squirrel.protocol.evict;

import org.jspecify.annotations.NullMarked;
