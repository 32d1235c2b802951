package squirrel.agent.store;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Provenance;
import squirrel.agent.store.internal.Reservation;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.ObjectKey;

/**
 * The cache's storage. Thread-safe. Trouble with the disk or the index never fails a caller:
 * lookups find nothing, writes are refused by name, and {@link Stats#problem} says why.
 */
public final class Store implements AutoCloseable {
  /**
   * Long enough for a command that is using the folder, or an agent that is stopping, to finish.
   */
  private static final Duration LOCK_PATIENCE = Duration.ofSeconds(5);

  private static final Duration STALL_LIMIT = Duration.ofSeconds(5);

  private final Supplier<Limits> limits;
  private final Uses uses = new Uses();
  private final Buffers buffers = new Buffers();
  private final MemoryTier memory;
  private final Catalog catalog;
  private final Inspector inspector;
  private final Space space;
  private final Housekeeper housekeeper;
  private final WriteAdmission intake;
  private volatile Consumer<Predicate<ObjectKey>> onPurge = keys -> {};

  /** Opens or makes the store in {@code folder}. The limits are read anew whenever they matter. */
  public static Store open(Path folder, Supplier<Limits> limits) {
    return new Store(folder, limits, new Disk(), LOCK_PATIENCE, STALL_LIMIT);
  }

  Store(
      Path folder, Supplier<Limits> limits, Disk disk, Duration lockPatience, Duration stallLimit) {
    BodyFiles files = new BodyFiles(folder, disk);
    this.limits = limits;
    this.memory = new MemoryTier(limits.get().memory());
    this.catalog = new Catalog(folder, files, memory, uses);
    this.inspector = new Inspector(catalog, files, buffers);
    this.space = new Space(limits, catalog, files);
    this.housekeeper = new Housekeeper(catalog, files, space);
    this.intake = new WriteAdmission(catalog, files, space, buffers, stallLimit, housekeeper::wake);
    catalog.open(lockPatience);
    if (catalog.problem() == null) {
      files.clearIncoming();
      inspector.checkUnsynced();
      housekeeper.wake();
    }
  }

  /** The key's variants, most recently received first. */
  public List<Entry> lookup(ObjectKey key) {
    List<Entry> known = catalog.lookupAtOnce(key);
    return known != null ? known : catalog.lookup(key);
  }

  /**
   * As {@link #lookup}, or null if that would need the disk. It gives the same Entry objects each
   * time, until the key changes or leaves memory.
   */
  public @Nullable List<Entry> lookupAtOnce(ObjectKey key) {
    return catalog.lookupAtOnce(key);
  }

  /** The whole body: see {@link #open(Entry, long, long)}. */
  public Body open(Entry entry) throws IOException {
    return open(entry, 0, entry.length());
  }

  /**
   * Reads a range of a body, and counts a use. Each block is checked before it is passed on.
   *
   * @throws DamagedBodyException if the body is damaged or has been evicted. It is then no longer
   *     in the store. The body throws the same for damage further on in a large file.
   */
  public Body open(Entry entry, long offset, long length) throws IOException {
    Objects.checkFromIndexSize(offset, length, entry.length());
    ByteBuffer bytes = memory.get(entry.digest());
    if (bytes == null && memory.admits(entry.length(), limits.get().memory())) {
      bytes = memory.load(entry.digest(), inspector.open(Stored.of(entry), 0, entry.length()));
    }
    Body body =
        bytes == null
            ? inspector.open(Stored.of(entry), offset, length)
            : Bodies.of(bytes.slice((int) offset, (int) length));
    used(entry);
    return body;
  }

  /**
   * As {@link #open(Entry, long, long)}, for a reader that is not likely to be back, such as
   * another member. It brings nothing into memory.
   */
  public Body openOnce(Entry entry, long offset, long length) throws IOException {
    if (memory.get(entry.digest()) != null) {
      return open(entry, offset, length);
    }
    Objects.checkFromIndexSize(offset, length, entry.length());
    Body body = inspector.open(Stored.of(entry), offset, length);
    used(entry);
    return body;
  }

  /** The whole body as one buffer, counting a use, or null if it is not in memory. Never blocks. */
  public @Nullable Body openAtOnce(Entry entry) {
    ByteBuffer bytes = memory.get(entry.digest());
    if (bytes == null) {
      return null;
    }
    used(entry);
    return Bodies.of(bytes);
  }

  private void used(Entry entry) {
    uses.record(entry.head());
    housekeeper.wake();
  }

  /**
   * Starts storing a response, in place of any with the same key and variant. The store reads and
   * closes {@code source} on a thread of its own, which it interrupts to cancel.
   *
   * @param atEnd gives the entry's provenance, once the body has ended
   * @throws NotStoredException with {@code source} unread and still the caller's
   */
  public Write begin(Head head, Body source, Supplier<Provenance> atEnd) throws NotStoredException {
    return intake.begin(head, source, atEnd, false);
  }

  /**
   * As {@link #begin}, for a write that is likely to get a {@link Write#drivingReader} at once. If
   * none comes, the store's own thread starts a moment later.
   */
  public Write beginForReader(Head head, Body source, Supplier<Provenance> atEnd)
      throws NotStoredException {
    return intake.begin(head, source, atEnd, true);
  }

  /**
   * Room on the store's disk for a file that the caller writes itself.
   *
   * @param length -1 if it is not known
   */
  public Reservation reserve(long length) throws NotStoredException {
    return space.reserve(WriteAdmission.plausible(length), length >= 0);
  }

  /** Gives an entry a new head. One that was removed or replaced meanwhile is not brought back. */
  public Entry update(Entry entry, Head head) {
    Entry updated = new Entry(head, entry.length(), entry.digest());
    catalog.update(entry, updated);
    housekeeper.wake();
    return updated;
  }

  /**
   * Stores another head for a body that is already here. If it has gone, opening it will say so.
   */
  public Entry link(Head head, Entry sameBody) {
    Entry linked = new Entry(head, sameBody.length(), sameBody.digest());
    catalog.link(linked);
    housekeeper.wake();
    return linked;
  }

  /** Removes an entry, unless a response with another body has taken its place. */
  public void remove(Entry entry) {
    catalog.remove(entry);
    housekeeper.wake();
  }

  /**
   * Removes and counts a key's entries. Its writes in progress reach their readers, but are not
   * kept.
   */
  public int remove(ObjectKey key) {
    intake.purge(key::equals);
    onPurge.accept(key::equals);
    housekeeper.wake();
    return catalog.remove(key);
  }

  /** Removes everything. Readers that have a body open finish it. */
  public void clear() {
    intake.purge(key -> true);
    onPurge.accept(key -> true);
    housekeeper.clear();
  }

  /** Names the one listener that hears which keys were purged, for copies kept elsewhere. */
  public void whenPurged(Consumer<Predicate<ObjectKey>> listener) {
    onPurge = listener;
  }

  /** A shared entry with this body, whose URL is no secret. */
  public Optional<Entry> withDigest(Digest digest) {
    return catalog
        .ask(index -> index.sharedWith(digest), Optional.<Entry>empty())
        .filter(catalog::isVisible);
  }

  /** The shared entries with the most hits, most first. */
  public List<Entry> sharedMostUsed(int limit) {
    catalog.saveUses();
    return catalog.visible(catalog.ask(index -> index.sharedMostUsed(limit), List.of()));
  }

  /** Lists entries in the order they were stored. The first page starts at 0. */
  public Page list(long start, int limit) {
    List<Index.Row> rows = catalog.ask(index -> index.after(start, limit), List.of());
    return new Page(catalog.visible(rows), rows.size() < limit ? null : rows.get(limit - 1).id());
  }

  public Stats stats() {
    Index.Totals totals = catalog.totals();
    Limits now = limits.get();
    return new Stats(
        totals.entries(),
        totals.bodies(),
        totals.bytes(),
        space.capacity().size(),
        memory.bytes(),
        now.memory(),
        intake.writing(),
        catalog.evicted(),
        inspector.damaged(),
        catalog.problem());
  }

  /** Reads everything, evicts what is damaged and deletes orphans. Requests go on meanwhile. */
  public Verification verify() {
    return inspector.verify(housekeeper::sweep);
  }

  /** Applies changed limits soon, rather than at the next request. */
  public void limitsChanged() {
    housekeeper.wake();
  }

  /** Lets go of the copies and buffers in memory. They come back from disk as they are used. */
  public void releaseMemory() {
    catalog.releaseMemory();
    buffers.release();
  }

  /** Does now what the background thread would do soon. */
  void tidy() {
    housekeeper.round();
  }

  @Override
  public void close() {
    intake.close();
    housekeeper.close();
    catalog.close();
  }
}
