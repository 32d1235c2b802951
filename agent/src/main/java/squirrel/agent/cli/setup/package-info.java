/**
 * The commands that set Squirrel up for browsers and for command-line tools.
 *
 * <p>Uses setup, exec, config and keys.
 */
@NullMarked
package squirrel.agent.cli.setup;

import org.jspecify.annotations.NullMarked;
