/**
 * The loopback proxy: who may use it, where TLS is ended, tunnels, and the writing of answers. It
 * knows nothing of caching or peers, which it reaches through a {@code Fetcher}. Uses the HTTP
 * model, the origin client, the keys and the settings.
 */
@NullMarked
package squirrel.agent.proxy;

import org.jspecify.annotations.NullMarked;
