package squirrel.agent.simulate;

import squirrel.protocol.spread.Spread;

/**
 * One of the things compared.
 *
 * @param cacheSize bytes on each node
 */
public record Run(Strategy strategy, long cacheSize, Spread spread) {}
