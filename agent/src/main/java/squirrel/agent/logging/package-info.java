/** Where the log goes, and what is kept out of it. Uses {@code config} and Logback. */
@NullMarked
package squirrel.agent.logging;

import org.jspecify.annotations.NullMarked;
