package squirrel.protocol.ring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import squirrel.protocol.id.NodeId;

class RouteCacheTest {
  private final RouteCache cache = new RouteCache();

  @Test
  void anArcReachesHalfwayToEachNeighbourAndWrapsRoundZero() {
    cache.put(home(100), id(-900), id(2100), 0);
    assertThat(LongStream.of(-390, 0, 1090).mapToObj(key -> cache.get(id(key), 0)))
        .containsOnly(home(100));
    assertThat(LongStream.of(-401, 1101, Long.MIN_VALUE).mapToObj(key -> cache.get(id(key), 0)))
        .containsOnlyNulls();
  }

  @Test
  void anArcLastsUntilItExpiresOrIsForgotten() {
    cache.put(home(1000), id(0), id(2000), 0);
    cache.put(home(2000), id(1000), id(3000), 0);
    cache.put(home(3000), id(2000), id(4000), 0);
    cache.forgetKey(id(1100));
    cache.forgetHome(id(2000));
    assertThat(cache.size()).isOne();
    assertThat(cache.get(id(3000), RouteCache.LIFETIME_MILLIS - 1)).isEqualTo(home(3000));
    assertThat(cache.get(id(3000), RouteCache.LIFETIME_MILLIS)).isNull();
  }

  @Test
  void aNewcomersArcReplacesTheOneThatItSplit() {
    cache.put(home(1000), id(0), id(2000), 0);
    cache.put(home(1400), id(1000), id(2000), 0);
    assertThat(cache.get(id(1300), 0)).isEqualTo(home(1400));
  }

  @Test
  void theOldestArcMakesRoom() {
    for (long i = 1; i <= RouteCache.CAPACITY + 1; i++) {
      cache.put(home(i * 1000), id(i * 1000 - 1000), id(i * 1000 + 1000), 0);
    }
    assertThat(cache.size()).isEqualTo(RouteCache.CAPACITY);
    assertThat(cache.get(id(1000), 0)).isNull();
    assertThat(cache.get(id(2000), 0)).isEqualTo(home(2000));
  }

  private static NodeId id(long hi) {
    return new NodeId(hi, 0);
  }

  private static Peer home(long hi) {
    return new Peer(id(hi), "127.0.0.1", 1);
  }
}
