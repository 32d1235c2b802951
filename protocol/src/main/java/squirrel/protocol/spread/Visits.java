package squirrel.protocol.spread;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Learns, on a requester, which shared objects are fetched together: those for one page, with no
 * long pause between them.
 *
 * @param <P> what names a page; it never leaves this member
 * @param <K> what names an object
 */
public final class Visits<P, K> {
  /** A pause this long ends a visit. */
  public static final long QUIET_MILLIS = 2000;

  /** A browser's first requests race, so any of the first few may open the next visit. */
  private static final int LEADS = 4;

  private static final long UNSHARED = -1;

  private static final class Visit<K> {
    final Map<K, Long> lengths = new LinkedHashMap<>();
    long last;
  }

  private final Map<P, Visit<K>> open = new Recent<>(64);
  private final List<Bundle<K>> ended = new ArrayList<>();

  /** Notes a request; true if it opens a visit, which is when to preload. */
  public boolean requested(P page, K key, long now) {
    Visit<K> visit = open.get(page);
    if (visit == null || now - visit.last >= QUIET_MILLIS) {
      if (visit != null) {
        end(visit);
      }
      visit = new Visit<>();
      open.put(page, visit);
    }
    boolean first = visit.lengths.isEmpty();
    visit.last = now;
    if (visit.lengths.size() <= Bundle.MAX_PARTS) {
      visit.lengths.putIfAbsent(key, UNSHARED);
    }
    return first;
  }

  /** Notes that a requested object proved fit to share. No other is ever named in a bundle. */
  public void shared(P page, K key, long length, long now) {
    Visit<K> visit = open.get(page);
    if (visit != null && visit.lengths.replace(key, length) != null) {
      visit.last = now;
    }
  }

  /**
   * Takes the bundles of the visits that have ended, each to be sent to its first object's home.
   */
  public List<Bundle<K>> finished(long now) {
    for (Iterator<Visit<K>> visits = open.values().iterator(); visits.hasNext(); ) {
      Visit<K> visit = visits.next();
      if (now - visit.last >= QUIET_MILLIS) {
        end(visit);
        visits.remove();
      }
    }
    List<Bundle<K>> bundles = List.copyOf(ended);
    ended.clear();
    return bundles;
  }

  /** Whether {@link #finished} can have nothing more to give. */
  public boolean isIdle() {
    return open.isEmpty() && ended.isEmpty();
  }

  private void end(Visit<K> visit) {
    List<Bundle.Part<K>> parts =
        visit.lengths.entrySet().stream()
            .filter(entry -> entry.getValue() != UNSHARED)
            .map(entry -> new Bundle.Part<>(entry.getKey(), entry.getValue()))
            .toList();
    for (int lead = 0; parts.size() > 1 && lead < Math.min(LEADS, parts.size()); lead++) {
      List<Bundle.Part<K>> rest = new ArrayList<>(parts);
      ended.add(new Bundle<>(rest.remove(lead).key(), rest));
    }
  }
}
