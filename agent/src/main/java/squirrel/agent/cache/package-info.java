/**
 * The local cache: carries out the verdicts of {@code rules} on the {@code store}, and makes one
 * fetch of concurrent requests. It reaches origins and peers only through a {@link
 * squirrel.agent.cache.Source}.
 */
@NullMarked
package squirrel.agent.cache;

import org.jspecify.annotations.NullMarked;
