/** The {@code cache} commands. They ask the running agent, or open the store when there is none. */
@NullMarked
package squirrel.agent.cli.cache;

import org.jspecify.annotations.NullMarked;
