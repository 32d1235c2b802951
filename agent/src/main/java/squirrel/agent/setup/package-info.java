/**
 * Joins this user's folders, keys and agent to the installer's plans, and diagnoses the result.
 *
 * <p>Uses the {@code installer} module, config, control, keys and exec.
 */
@NullMarked
package squirrel.agent.setup;

import org.jspecify.annotations.NullMarked;
