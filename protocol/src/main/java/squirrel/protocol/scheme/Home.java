package squirrel.protocol.scheme;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/**
 * One node's decisions as the home of objects. It keeps the directories; the caller keeps the
 * bodies and carries out the {@link Advice}. Not thread-safe.
 *
 * <p>Only the home's scheme matters, and every scheme uses any directory that it has, so members
 * with different settings work together.
 *
 * @param <K> what names an object
 */
public final class Home<K> {
  /** Directories kept by default; past this the least recently used is dropped. */
  public static final int MAX_DIRECTORIES = 20_000;

  private final Supplier<Scheme> scheme;
  private final int capacity;
  private final Random random;
  private final Map<K, Directory> directories = new LinkedHashMap<>(4, 0.75f, true);

  public Home(Supplier<Scheme> scheme, Random random) {
    this(scheme, MAX_DIRECTORIES, random);
  }

  public Home(Supplier<Scheme> scheme, int capacity, Random random) {
    this.scheme = scheme;
    this.capacity = capacity;
    this.random = random;
  }

  /** Decides how a request is to be answered, given what the home's own store has. */
  public Advice advise(K key, Ask ask, Holding local, long now) {
    Directory known = directories.get(key);
    if (known != null) {
      known.asked(ask, now);
    }
    if (!ask.mustValidate()) {
      if (local instanceof Holding.Fresh own && !outdated(own, known)) {
        return own.version().equals(ask.heldVersion())
            ? new Advice.NotModified(own.freshUntil() - now)
            : new Advice.Serve();
      }
      Optional<Advice> spared =
          known == null ? Optional.empty() : known.withoutOrigin(ask, now, random);
      if (spared.isPresent()) {
        return spared.get();
      }
    }
    if (ask.homeMayFetch() && keeps(known == null ? -1 : known.length())) {
      return new Advice.Fetch();
    }
    if (known == null && !ask.callable()) {
      return new Advice.FetchYourself();
    }
    return directory(key).throughOrigin(ask, now);
  }

  /**
   * Records that a member holds the whole of a version, which it fetched or revalidated.
   *
   * @return whether the home should pull a copy, if it lacks that version
   */
  public boolean report(
      K key, Peer holder, String version, long length, long freshUntil, long now) {
    boolean current = directory(key).confirm(holder, version, length, freshUntil);
    return current && now < freshUntil && keeps(length);
  }

  /** Notes a length seen in a fetch. If the home does not keep that much, advise again. */
  public void learnedSize(K key, long length) {
    if (!keeps(length) || directories.containsKey(key)) {
      directory(key).learnLength(length);
    }
  }

  /** Whether this home stores a body of this length; a negative one is unknown. */
  public boolean keeps(long length) {
    return scheme.get().keeps(length);
  }

  /** The members known to hold the whole of a version, oldest first. */
  public List<Peer> delegates(K key, String version) {
    Directory known = directories.get(key);
    return known != null && version.equals(known.version()) ? known.delegates() : List.of();
  }

  /** The length of the body that the directory lists; negative if it is not known. */
  public long length(K key) {
    Directory known = directories.get(key);
    return known == null ? -1 : known.length();
  }

  /** The version that the directory lists, if there is one. */
  public Optional<String> version(K key) {
    return Optional.ofNullable(directories.get(key)).map(Directory::version);
  }

  /** A member has evicted the object, given up its download, or found it unfit to share. */
  public void withdraw(K key, NodeId member) {
    Directory known = directories.get(key);
    if (known != null) {
      known.remove(member);
      if (known.isEmpty() && known.length() < 0) {
        directories.remove(key);
      }
    }
  }

  /** Drops all that is known of an object. */
  public void forget(K key) {
    directories.remove(key);
  }

  /** Takes a member that has died or left out of every directory. */
  public void failed(NodeId member) {
    directories.values().forEach(directory -> directory.remove(member));
  }

  /** The chosen directories that list somebody, most used first, for a new home. */
  public List<Listing<K>> export(Predicate<K> chosen, int limit) {
    List<Listing<K>> listings = new ArrayList<>();
    directories.forEach(
        (key, known) -> {
          String version = known.version();
          if (version != null && chosen.test(key)) {
            listings.add(
                new Listing<>(
                    key,
                    version,
                    known.length(),
                    known.freshUntil(),
                    known.delegates(),
                    known.uses()));
          }
        });
    return listings.stream()
        .filter(listing -> !listing.delegates().isEmpty())
        .sorted(Comparator.<Listing<K>>comparingLong(Listing::uses).reversed())
        .limit(limit)
        .toList();
  }

  /** Takes over a directory from its former home. */
  public void adopt(Listing<K> listing) {
    directory(listing.key()).adopt(listing);
  }

  /** How many directories are kept. */
  public int size() {
    return directories.size();
  }

  private static boolean outdated(Holding.Fresh own, @Nullable Directory known) {
    return known != null
        && known.freshUntil() > own.freshUntil()
        && !own.version().equals(known.version());
  }

  private Directory directory(K key) {
    Directory found = directories.computeIfAbsent(key, unused -> new Directory());
    if (directories.size() > capacity) {
      directories.remove(directories.keySet().iterator().next());
    }
    return found;
  }
}
