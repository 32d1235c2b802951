/**
 * Sharing with the group: this node as requester, as home and as holder. It stands between the
 * proxy and the cache, and is the cache's source. Uses the cache, the store, the origin client, the
 * overlay and the checks in {@code verify}.
 */
@NullMarked
package squirrel.agent.share;

import org.jspecify.annotations.NullMarked;
