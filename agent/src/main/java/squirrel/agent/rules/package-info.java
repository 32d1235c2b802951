/**
 * The rules of an HTTP shared cache (RFC 9111), as pure functions of messages and a time. Uses the
 * message types and the store's {@code Head}; no I/O and no clock.
 */
@NullMarked
package squirrel.agent.rules;

import org.jspecify.annotations.NullMarked;
