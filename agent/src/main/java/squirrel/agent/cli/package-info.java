/**
 * The command line. Results go to stdout and complaints to stderr; the exit code is 0, 1 for a
 * failure, or 2 for wrong usage or settings. May use every other package.
 */
@NullMarked
package squirrel.agent.cli;

import org.jspecify.annotations.NullMarked;
