package squirrel.protocol.spread;

import java.util.LinkedHashMap;
import java.util.Map;

/** A map that forgets its least recently used entry past a limit. */
final class Recent<K, V> extends LinkedHashMap<K, V> {
  private static final long serialVersionUID = 1;

  private final int limit;

  Recent(int limit) {
    super(4, 0.75f, true);
    this.limit = limit;
  }

  @Override
  protected boolean removeEldestEntry(Map.Entry<K, V> eldest) {
    return size() > limit;
  }
}
