package squirrel.agent.store;

/**
 * How much the store may take, in bytes.
 *
 * @param size on disk
 * @param memory for the bodies that are also kept in memory
 * @param reserve the free space to leave on the disk, even if the store must shrink for it
 */
public record Limits(long size, long memory, long reserve) {}
