/**
 * Evidence for code without a hash: approved members' statements that they read it from the origin.
 * Uses {@code common}.
 */
@NullMarked
package squirrel.agent.share.internal.witnesses;

import org.jspecify.annotations.NullMarked;
