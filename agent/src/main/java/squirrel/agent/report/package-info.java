/**
 * Tables and charts, as text for a terminal and as one self-contained HTML page. All that it is
 * given is text, and is escaped. It uses no other package.
 */
@NullMarked
package squirrel.agent.report;

import org.jspecify.annotations.NullMarked;
