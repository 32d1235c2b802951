/**
 * The commands that tell an office what it would save: {@code simulate} and {@code estimate}. They
 * read files and options, and present what the simulator and the fluid model compute.
 */
@NullMarked
package squirrel.agent.cli.plan;

import org.jspecify.annotations.NullMarked;
