package squirrel.agent.stats;

import org.jspecify.annotations.Nullable;

/**
 * A finished request as the dashboard shows it, without its query.
 *
 * @param reason the {@code detail} of Cache-Status, if there is more to say than the source
 * @param explanation the same reason in words
 */
public record RecentRequest(
    long time,
    String method,
    String url,
    int status,
    String source,
    @Nullable String reason,
    @Nullable String explanation,
    long bytes) {}
