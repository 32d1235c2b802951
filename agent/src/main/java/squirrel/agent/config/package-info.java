/**
 * Where the agent's files are and what its settings say: reading, checking and editing the settings
 * files, and the site list that follows from them. Uses only {@code squirrel.protocol}.
 */
@NullMarked
package squirrel.agent.config;

import org.jspecify.annotations.NullMarked;
