package squirrel.agent.store;

/**
 * The result of reading the whole store.
 *
 * @param damaged bodies that failed, and were evicted
 * @param orphans files that no entry named, and were deleted
 * @param indexSound false if the index was damaged, and was replaced by an empty one
 */
public record Verification(
    long bodies, long bytes, long damaged, long orphans, boolean indexSound) {}
