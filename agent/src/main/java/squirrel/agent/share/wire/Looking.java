package squirrel.agent.share.wire;

/**
 * A request for a neighbour's summary and, at two levels, for those that it has of its own
 * neighbours.
 */
public record Looking(int levels) {}
