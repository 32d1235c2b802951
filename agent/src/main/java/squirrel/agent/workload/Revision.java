package squirrel.agent.workload;

import squirrel.protocol.id.ObjectId;

/**
 * One body of one object.
 *
 * @param object numbers the workload's objects from 0
 * @param tag differs between bodies of the object
 * @param lifetimeMillis from the response's headers, or {@link #UNKNOWN_LIFETIME}
 */
public record Revision(ObjectId id, int object, long size, long tag, long lifetimeMillis) {
  public static final long UNKNOWN_LIFETIME = -1;
}
