package squirrel.protocol.evict;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** A map bounded by the total size of its values, under {@link Eviction}. Not thread-safe. */
public final class Lru<K, V> {
  private final Map<K, V> leastRecentFirst = new LinkedHashMap<>();
  private final long capacity;
  private final ToLongFunction<V> size;
  private long bytes;

  /** {@code size} must give the same answer for a value for as long as it is held. */
  public Lru(long capacity, ToLongFunction<V> size) {
    this.capacity = capacity;
    this.size = size;
  }

  /** The value, which counts as used. */
  public @Nullable V get(K key) {
    V value = leastRecentFirst.remove(key);
    if (value != null) {
      leastRecentFirst.put(key, value);
    }
    return value;
  }

  /** The value, without counting a use. */
  public @Nullable V peek(K key) {
    return leastRecentFirst.get(key);
  }

  /**
   * Replaces the key's value, and reports each other entry that made room for it.
   *
   * @return false if the value is larger than the whole cache; the key then has no value
   */
  public boolean put(K key, V value, BiConsumer<K, V> evicted) {
    remove(key);
    long needed = size.applyAsLong(value);
    if (!Eviction.admits(needed, capacity)) {
      return false;
    }
    List<Map.Entry<K, V>> victims =
        Eviction.victims(
            leastRecentFirst.entrySet().iterator(),
            entry -> size.applyAsLong(entry.getValue()),
            bytes + needed - capacity);
    for (Map.Entry<K, V> victim : victims) {
      K victimKey = victim.getKey();
      V victimValue = victim.getValue();
      remove(victimKey);
      evicted.accept(victimKey, victimValue);
    }
    leastRecentFirst.put(key, value);
    bytes += needed;
    return true;
  }

  public @Nullable V remove(K key) {
    V value = leastRecentFirst.remove(key);
    if (value != null) {
      bytes -= size.applyAsLong(value);
    }
    return value;
  }

  public void clear() {
    leastRecentFirst.clear();
    bytes = 0;
  }

  public long bytes() {
    return bytes;
  }

  /** A read-only view, least recently used first. Reading it counts no use. */
  public Map<K, V> asMap() {
    return Collections.unmodifiableMap(leastRecentFirst);
  }
}
