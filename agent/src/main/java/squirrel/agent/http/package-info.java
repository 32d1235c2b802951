/**
 * Requests, responses and bodies as the proxy, the cache, the origin client and the peers pass them
 * to each other. Uses only the protocol's ids.
 */
@NullMarked
package squirrel.agent.http;

import org.jspecify.annotations.NullMarked;
