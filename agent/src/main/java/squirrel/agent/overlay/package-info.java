/**
 * The ring on a real network: calls between members over HTTP/2 and mutual TLS, the search for an
 * object's home, and the budget for silent peers. Uses {@code protocol.ring}, {@code discovery},
 * {@code keys} and {@code config}; knows nothing of what the calls carry.
 */
@NullMarked
package squirrel.agent.overlay;

import org.jspecify.annotations.NullMarked;
