package squirrel.protocol.evict;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class LruTest {
  private final Lru<String, Long> lru = new Lru<>(10, size -> size);
  private final List<String> evicted = new ArrayList<>();

  private boolean put(String key, long size) {
    return lru.put(key, size, (victim, value) -> evicted.add(victim));
  }

  @Test
  void dropsTheLeastRecentlyUsedAndNoMoreThanNeeded() {
    put("a", 3);
    put("b", 3);
    put("c", 3);
    lru.get("a");
    lru.peek("b");
    put("d", 4);
    assertThat(evicted).containsExactly("b");
    assertThat(lru.asMap().keySet()).containsExactly("c", "a", "d");
    assertThat(lru.bytes()).isEqualTo(10);
  }

  @Test
  void anObjectLargerThanTheCacheEvictsOnlyItsOwnOlderVersion() {
    put("a", 3);
    put("b", 3);
    assertThat(put("b", 11)).isFalse();
    assertThat(evicted).isEmpty();
    assertThat(lru.asMap()).containsOnlyKeys("a");
  }

  @Test
  void aReplacedValueFreesItsRoomFirst() {
    put("a", 4);
    put("b", 6);
    put("b", 5);
    assertThat(evicted).isEmpty();
    assertThat(lru.bytes()).isEqualTo(9);
  }
}
