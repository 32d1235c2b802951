package squirrel.agent.simulate;

import java.util.List;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * What one run counted. Hops, messages and load are those of cacheable requests.
 *
 * @param cacheSize null where it does not apply
 * @param hits requests answered without the origin, those from the client's own cache included
 * @param hitRatio of all requests, cacheable or not; likewise {@code byteHitRatio}
 * @param meanHops the route to the home and the reply, and two more for each other node asked
 * @param meanMessages the hops, the way back of each routed lookup, reports, and the techniques'
 *     own
 * @param overheadBytes sent between nodes without a request: replicas, hand-overs, summaries, and
 *     preloads that were never used
 * @param peakPerSecond objects that the busiest node served or validated for others
 * @param peakAsksPerSecond requests that reached one node, those that it sent elsewhere included
 * @param routeCacheHitRatio of the lookups beyond the leaf set
 * @param meanLoss the share of the cached objects that is lost when one node fails at the end
 * @param hops how many requests took each number of hops
 * @param secondsByPeak in how many seconds the busiest node had each load; likewise by minute
 */
public record Result(
    Strategy scheme,
    @Nullable Long cacheSize,
    List<Technique> spread,
    long requests,
    long cacheableRequests,
    long hits,
    long localHits,
    long revalidations,
    double hitRatio,
    double cacheableHitRatio,
    double byteHitRatio,
    long externalBytes,
    double meanHops,
    double meanMessages,
    long overheadBytes,
    int peakPerSecond,
    int peakPerMinute,
    int peakAsksPerSecond,
    long maxServedBytes,
    long meanStorageBytes,
    long maxStorageBytes,
    long routeCacheHits,
    double routeCacheHitRatio,
    double meanLoss,
    double maxLoss,
    SortedMap<Integer, Long> hops,
    SortedMap<Integer, Long> secondsByPeak,
    SortedMap<Integer, Long> minutesByPeak) {}
