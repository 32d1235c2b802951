/**
 * Rings without a network: a seeded transport and clock for the real protocol code, and converged
 * rings of any size. Uses {@code protocol.ring} and {@code protocol.id}.
 */
@NullMarked
package squirrel.protocol.sim;

import org.jspecify.annotations.NullMarked;
