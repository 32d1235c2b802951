package squirrel.agent.store;

import org.jspecify.annotations.Nullable;

/**
 * What the store holds.
 *
 * @param bodies distinct bodies: entries with the same bytes share one
 * @param bytes disk space charged against the limit: bodies in whole disk blocks, and their heads
 * @param evicted entries dropped to make room, since the store was opened
 * @param damaged bodies found damaged, since the store was opened
 * @param problem why nothing is being stored; null when all is well
 */
public record Stats(
    long entries,
    long bodies,
    long bytes,
    long limit,
    long memoryBytes,
    long memoryLimit,
    int writing,
    long evicted,
    long damaged,
    @Nullable String problem) {}
