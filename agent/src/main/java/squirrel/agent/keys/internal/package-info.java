/** Messages that a member has signed. Uses {@code keys}. */
@NullMarked
package squirrel.agent.keys.internal;

import org.jspecify.annotations.NullMarked;
