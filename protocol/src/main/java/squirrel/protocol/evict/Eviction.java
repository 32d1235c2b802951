package squirrel.protocol.evict;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.ToLongFunction;

/** The replacement policy: least recently used first, and no more than is needed. */
public final class Eviction {
  private Eviction() {}

  /** Whether an object may enter at all. One that may not passes through and evicts nothing. */
  public static boolean admits(long size, long capacity) {
    return size <= capacity;
  }

  /**
   * The shortest run of objects whose removal frees {@code excess} bytes, or all of them if that is
   * not enough.
   */
  public static <T> List<T> victims(
      Iterator<T> leastRecentFirst, ToLongFunction<T> size, long excess) {
    List<T> victims = new ArrayList<>();
    long freed = 0;
    while (freed < excess && leastRecentFirst.hasNext()) {
      T victim = leastRecentFirst.next();
      victims.add(victim);
      freed += size.applyAsLong(victim);
    }
    return victims;
  }
}
