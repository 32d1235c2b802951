/**
 * What the agent has served and saved: totals, history by hour, day and site, and the latest
 * requests. Uses {@code http}, {@code config} and {@code squirrel.protocol}.
 */
@NullMarked
package squirrel.agent.stats;

import org.jspecify.annotations.NullMarked;
