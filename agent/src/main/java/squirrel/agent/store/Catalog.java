package squirrel.agent.store;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;
import org.eclipse.jetty.http.HttpField;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.evict.Eviction;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.ObjectKey;

/** Keeps the index, the body files and the memory in step. Every change takes this one lock. */
final class Catalog implements AutoCloseable {
  /** A site that varies on a header with endless values must not make lookups slow. */
  static final int MAX_VARIANTS = 32;

  private static final int HEADS_BYTES = 4 << 20;
  private static final int MAX_ABSENT = 512;
  private static final int EVICTION_BATCH = 16;
  private static final int USES_BATCH = 256;
  private static final int MAX_HIDDEN = 10_000;

  private final IndexFile index;
  private final BodyFiles files;
  private final MemoryTier memory;
  private final Uses uses;
  private final Cache<ObjectKey, List<Entry>> heads =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(HEADS_BYTES)
          .<ObjectKey, List<Entry>>weigher((key, entries) -> weigh(entries))
          .build();

  /** Keys just found to have no entry: one miss looks several times. */
  private final Cache<ObjectKey, List<Entry>> absent =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_ABSENT).build();

  /** Keys that had to go while the index could not be written. They stay out of sight. */
  private final Set<ObjectKey> hidden = new HashSet<>();

  private volatile Index.Totals totals = Index.Totals.NONE;
  private long evicted;
  private long generation;

  /** Deletes rows by adding them to {@code doomed}, and may insert others. */
  private interface Change {
    void apply(Index index, List<Index.Row> doomed) throws SQLException;
  }

  Catalog(Path folder, BodyFiles files, MemoryTier memory, Uses uses) {
    this.index = new IndexFile(folder, this::forgetAll);
    this.files = files;
    this.memory = memory;
    this.uses = uses;
  }

  synchronized void open(Duration patience) {
    index.open(patience);
    totals = index.ask(Index::totals, Index.Totals.NONE);
    uses.resumeAfter(index.ask(Index::lastUse, 0L));
  }

  synchronized <T> T ask(IndexFile.Query<T> query, T otherwise) {
    return index.ask(query, otherwise);
  }

  @Nullable List<Entry> lookupAtOnce(ObjectKey key) {
    List<Entry> known = heads.getIfPresent(key);
    return known != null ? known : absent.getIfPresent(key);
  }

  synchronized List<Entry> lookup(ObjectKey key) {
    return index.ask(
        open -> {
          List<Entry> entries = visible(open.find(key));
          (entries.isEmpty() ? absent : heads).put(key, entries);
          return entries;
        },
        List.of());
  }

  synchronized List<Entry> visible(List<Index.Row> rows) {
    return rows.stream().map(Index.Row::entry).filter(this::isVisible).toList();
  }

  synchronized boolean isVisible(Entry entry) {
    return !hidden.contains(entry.head().key());
  }

  /** Gives a finished body its place and its entry. */
  synchronized void commit(Entry entry, BodyFiles.Incoming file) throws IOException {
    if (index.problem() != null) {
      throw new NotStoredException(Refusal.READ_ONLY);
    }
    boolean twin = index.ask(open -> open.hasBody(entry.digest()), false);
    try {
      files.place(file, entry.digest());
    } catch (FileSystemException e) {
      // Another program, such as a virus scanner, holds the twin, which has the same bytes.
      if (!twin || !files.exists(entry.digest())) {
        throw e;
      }
    }
    boolean named = put(entry, (open, doomed) -> open.addBody(Stored.of(entry)));
    if (!named) {
      if (!twin) {
        files.delete(entry.digest());
      }
      throw new IOException("the index cannot be written");
    }
  }

  /** Adds an entry for a body that is already here, and does nothing if it is not. */
  synchronized void link(Entry entry) {
    if (index.ask(open -> open.hasBody(entry.digest()), false)) {
      put(entry, (open, doomed) -> {});
    }
  }

  /** Replaces an entry's head, unless the entry has itself been removed or replaced. */
  synchronized void update(Entry old, Entry updated) {
    current(old).ifPresent(row -> put(updated, (open, doomed) -> doomed.add(row)));
  }

  private Optional<Index.Row> current(Entry entry) {
    return index.ask(open -> open.find(entry.head().key()), List.<Index.Row>of()).stream()
        .filter(
            row ->
                isVisible(row.entry())
                    && Slot.of(row.entry().head()).equals(Slot.of(entry.head()))
                    && row.entry().digest().equals(entry.digest()))
        .findFirst();
  }

  private boolean put(Entry entry, Change first) {
    ObjectKey key = entry.head().key();
    boolean stored =
        change(
            (open, doomed) -> {
              first.apply(open, doomed);
              long hits = 0;
              int others = 0;
              for (Index.Row row : open.find(key)) {
                if (row.entry().head().variant().equals(entry.head().variant())) {
                  hits = row.hits();
                  doomed.add(row);
                } else if (hidden.contains(key) || ++others >= MAX_VARIANTS) {
                  doomed.add(row);
                }
              }
              open.insert(entry, uses.next(), hits);
            });
    heads.invalidate(key);
    absent.invalidate(key);
    if (stored) {
      hidden.remove(key);
    }
    return stored;
  }

  synchronized void remove(Entry entry) {
    current(entry).ifPresent(row -> removeOrHide(List.of(row)));
  }

  synchronized int remove(ObjectKey key) {
    heads.invalidate(key);
    return removeOrHide(index.ask(open -> open.find(key), List.of()));
  }

  /** Removes every entry of a body, and counts them. */
  synchronized int removeBody(Digest digest) {
    memory.remove(digest);
    return removeOrHide(index.ask(open -> open.naming(digest), List.of()));
  }

  private int removeOrHide(List<Index.Row> rows) {
    int count = visible(rows).size();
    if (!rows.isEmpty() && !change((open, doomed) -> doomed.addAll(rows))) {
      for (Index.Row row : rows) {
        hidden.add(row.entry().head().key());
        heads.invalidate(row.entry().head().key());
      }
      if (hidden.size() > MAX_HIDDEN) {
        index.replace(null);
      }
    }
    return count;
  }

  /** Tries again to remove what could only be hidden. */
  synchronized void removeHidden() {
    for (ObjectKey key : List.copyOf(hidden)) {
      if (!change((open, doomed) -> doomed.addAll(open.find(key)))) {
        return;
      }
      hidden.remove(key);
    }
  }

  /**
   * Evicts until the store takes at most {@code limit}, letting others in between batches.
   *
   * @param limit asked under the lock, since a commit moves bytes from its side to the store's
   * @param smallShare the bytes of small files to keep for as long as large ones can go instead
   * @param spared the body for which room is being made, if it is stored already
   */
  void trim(LongSupplier limit, long smallShare, @Nullable Digest spared) {
    if (totals.bytes() > limit.getAsLong()) {
      saveUses();
      while (evictSome(limit, smallShare, spared)) {
        // Each batch takes the lock anew.
      }
    }
  }

  /** What is stored besides large bodies. */
  synchronized long smallBytes() {
    return totals.bytes() - index.ask(Index::largeBytes, 0L);
  }

  private synchronized boolean evictSome(
      LongSupplier limit, long smallShare, @Nullable Digest spared) {
    long excess = totals.bytes() - limit.getAsLong();
    if (excess <= 0) {
      return false;
    }
    long spare = smallShare == 0 ? excess : smallBytes() - smallShare;
    List<Index.Row> large =
        spare > 0
            ? List.of()
            : index.ask(open -> open.leastRecentlyUsedLarge(EVICTION_BATCH, spared), List.of());
    List<Index.Row> oldest =
        large.isEmpty()
            ? index.ask(open -> open.leastRecentlyUsed(EVICTION_BATCH), List.of())
            : large;
    List<Index.Row> victims =
        Eviction.victims(
            oldest.iterator(),
            row -> Space.charge(row.entry()),
            spare > 0 ? Math.min(spare, excess) : excess);
    if (victims.isEmpty() || !change((open, doomed) -> doomed.addAll(victims))) {
      return false;
    }
    evicted += victims.size();
    return true;
  }

  void saveUses() {
    for (int left = uses.size(); left > 0; left -= USES_BATCH) {
      ask(
          open -> {
            uses.drain(open, USES_BATCH);
            return true;
          },
          false);
    }
  }

  /** Runs one transaction, and only then deletes the files that it left without an entry. */
  private boolean change(Change change) {
    List<Index.Row> doomed = new ArrayList<>();
    List<Digest> unnamed = new ArrayList<>();
    boolean done =
        index.ask(
            open -> {
              open.transaction(
                  () -> {
                    change.apply(open, doomed);
                    for (Index.Row row : doomed) {
                      open.delete(row);
                      if (open.dropIfUnnamed(row.entry().digest())) {
                        unnamed.add(row.entry().digest());
                      }
                    }
                  });
              totals = open.totals();
              return true;
            },
            false);
    if (done) {
      doomed.forEach(row -> heads.invalidate(row.entry().head().key()));
      unnamed.forEach(memory::remove);
      unnamed.forEach(files::delete);
    }
    return done;
  }

  /** Deletes the files of one shelf that the index does not name, and counts them. */
  synchronized int sweep(int shelf) {
    return index.ask(
        open -> files.sweep(shelf, open.onShelf(shelf).stream().map(Stored::digest).toList()), 0);
  }

  /** Empties the index. The bodies become orphans. */
  synchronized void clear() {
    index.replace(null);
  }

  void releaseMemory() {
    heads.invalidateAll();
    absent.invalidateAll();
    memory.clear();
  }

  private void forgetAll() {
    releaseMemory();
    hidden.clear();
    totals = Index.Totals.NONE;
    generation++;
  }

  /** Goes up whenever the index is replaced by an empty one. */
  synchronized long generation() {
    return generation;
  }

  Index.Totals totals() {
    return totals;
  }

  synchronized long evicted() {
    return evicted;
  }

  @Nullable String problem() {
    return index.problem();
  }

  Path indexPath() {
    return index.path();
  }

  /** Roughly the heap that the entries take. */
  private static int weigh(List<Entry> entries) {
    int bytes = 0;
    for (Entry entry : entries) {
      Head head = entry.head();
      bytes +=
          600
              + head.variant().length()
              + head.provenance().seal().length()
              + (head.url() == null ? 0 : head.url().target().length());
      for (HttpField field : head.headers()) {
        bytes += 120 + field.getName().length() + field.getValue().length();
      }
    }
    return bytes;
  }

  @Override
  public synchronized void close() {
    index.close();
    forgetAll();
  }
}
