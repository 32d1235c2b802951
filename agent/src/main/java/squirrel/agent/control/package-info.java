/**
 * The control socket, by which browsers and commands reach this user's agent: its server, its
 * client, the relay, and starting an agent on demand. It carries requests without knowing what they
 * mean. Uses {@code config} and {@code squirrel.protocol}.
 */
@NullMarked
package squirrel.agent.control;

import org.jspecify.annotations.NullMarked;
