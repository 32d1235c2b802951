/**
 * What is shared with the group, and how it is asked for, as pure functions. Uses the caching rules
 * and the site list.
 */
@NullMarked
package squirrel.agent.share.rules;

import org.jspecify.annotations.NullMarked;
