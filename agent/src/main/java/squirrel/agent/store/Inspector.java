package squirrel.agent.store;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.http.Body;
import squirrel.protocol.id.Digest;

/** Opens bodies on disk, and evicts those that turn out damaged. */
final class Inspector {
  private static final Logger LOG = LoggerFactory.getLogger(Inspector.class);

  private final Catalog catalog;
  private final BodyFiles files;
  private final Buffers buffers;
  private final AtomicLong damaged = new AtomicLong();

  /** Found while opening. A command that opens the store to verify it must still hear of them. */
  private final AtomicLong unreported = new AtomicLong();

  Inspector(Catalog catalog, BodyFiles files, Buffers buffers) {
    this.catalog = catalog;
    this.files = files;
    this.buffers = buffers;
  }

  Body open(Stored body, long offset, long length) throws IOException {
    return BodyReader.open(files, buffers, body, offset, length, damage -> evict(body, damage));
  }

  /** A body that was merely evicted since its lookup has no entries, and is not counted. */
  private void evict(Stored body, DamagedBodyException damage) {
    if (catalog.removeBody(body.digest()) > 0) {
      damaged.incrementAndGet();
      LOG.warn("Evicted the damaged body {}: {}", body.digest(), damage.getMessage());
    }
  }

  /** Reads the bodies that a power cut could have left incomplete: the last few seconds' worth. */
  void checkUnsynced() {
    catalog.ask(Index::unsynced, List.<Stored>of()).forEach(body -> read(body, bytes -> {}));
    unreported.set(damaged.get());
  }

  /** Checks the index, and every body against its checksums and its SHA-256. */
  Verification verify(IntSupplier sweep) {
    long generation = catalog.generation();
    long damagedBefore = damaged.get() - unreported.getAndSet(0);
    checkIndex();
    long bodies = 0;
    long bytes = 0;
    for (int shelf = 0; shelf < BodyFiles.SHELVES; shelf++) {
      int number = shelf;
      for (Stored body : catalog.ask(index -> index.onShelf(number), List.<Stored>of())) {
        checkDigest(body);
        bodies++;
        bytes += body.length();
      }
    }
    return new Verification(
        bodies,
        bytes,
        damaged.get() - damagedBefore,
        sweep.getAsInt(),
        generation == catalog.generation());
  }

  private void checkIndex() {
    catalog.ask(
        index -> {
          index.check();
          return true;
        },
        false);
    // Reading a row checks its record.
    List<Index.Row> rows = List.of();
    do {
      long after = rows.isEmpty() ? 0 : rows.get(rows.size() - 1).id();
      rows = catalog.ask(index -> index.after(after, 256), List.of());
    } while (!rows.isEmpty());
  }

  private void checkDigest(Stored body) {
    MessageDigest hasher = Digest.hasher();
    if (read(body, hasher::update) && !Digest.fromBytes(hasher.digest()).equals(body.digest())) {
      evict(body, new DamagedBodyException("it does not match its SHA-256"));
    }
  }

  private boolean read(Stored body, Consumer<ByteBuffer> sink) {
    try (Body reader = open(body, 0, body.length())) {
      for (ByteBuffer bytes = reader.next(); bytes != null; bytes = reader.next()) {
        sink.accept(bytes);
      }
      return true;
    } catch (IOException e) {
      LOG.debug("Body {} cannot be read", body.digest(), e);
      return false;
    }
  }

  long damaged() {
    return damaged.get();
  }
}
