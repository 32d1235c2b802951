/**
 * The demonstration: a real origin and three real agents on loopback, in a folder of their own.
 * Uses {@code app}, {@code config}, {@code keys} and Jetty.
 */
@NullMarked
package squirrel.agent.demo;

import org.jspecify.annotations.NullMarked;
