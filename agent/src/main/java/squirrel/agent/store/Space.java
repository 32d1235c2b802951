package squirrel.agent.store;

import java.util.function.Supplier;
import squirrel.agent.store.internal.Reservation;
import squirrel.protocol.id.Digest;

/**
 * Shares the disk between what is stored, what is still arriving, and the reserve.
 *
 * <p>A known length is promised at once, so that two bodies never start what only one can finish.
 * Stored entries give way only as its bytes arrive, so an abandoned download costs little. A body
 * of unknown length evicts nothing until it has ended, unless the disk needs it, since an endless
 * one would empty the cache for nothing.
 */
final class Space {
  private final Supplier<Limits> limits;
  private final Catalog catalog;
  private final BodyFiles files;

  // Sums over the open reservations, under this object's lock. The catalog's lock comes first.
  private long promised;
  private long written;
  private long writtenOfKnownLength;

  Space(Supplier<Limits> limits, Catalog catalog, BodyFiles files) {
    this.limits = limits;
    this.catalog = catalog;
    this.files = files;
  }

  /** What an entry is charged if it shares its body with no other. */
  static long charge(Entry entry) {
    return BodyFormat.charge(entry.length()) + EntryCodec.encode(entry).length;
  }

  /** Promises {@code charge} bytes, which are all that the body needs if its length is known. */
  Allotment reserve(long charge, boolean knownLength) throws NotStoredException {
    Allotment allotment = new Allotment(knownLength);
    allotment.extendTo(charge);
    return allotment;
  }

  Capacity capacity() {
    Limits now = limits.get();
    return Capacity.of(now, catalog.totals().bytes() + written() + files.free() - now.reserve());
  }

  /** Evicts whatever is over the limit or in the reserve. */
  void enforce() {
    catalog.trim(this::storable, 0, null);
  }

  /** Names a failed write's cause, which Java gives only as the system's words. */
  Refusal explain() {
    return files.free() < 16 * BodyFormat.BLOCK ? Refusal.DISK_FULL : Refusal.READ_ONLY;
  }

  private synchronized long written() {
    return written;
  }

  /** What the stored entries may take beside the bodies in progress. */
  private long storable() {
    return storable(capacity(), 0);
  }

  /** {@code unwritten} bytes are counted, but the disk still has them free. */
  private synchronized long storable(Capacity capacity, long unwritten) {
    return Math.max(
        0,
        Math.min(
            capacity.size() - writtenOfKnownLength, capacity.diskRoom() - written - unwritten));
  }

  /** One body's share. */
  final class Allotment implements Reservation {
    private final boolean knownLength;
    private volatile long charge;
    private long taken;
    private boolean closed;

    private Allotment(boolean knownLength) {
      this.knownLength = knownLength;
    }

    /** Raises the promise to {@code total} bytes, or else closes and says why not. */
    void extendTo(long total) throws NotStoredException {
      if (total <= charge) {
        return;
      }
      Capacity capacity = capacity();
      long kept = total > Capacity.LARGE ? smallFilesKept(capacity, total) : 0;
      synchronized (Space.this) {
        long arriving = capacity.isNegligible(total) ? written - taken : promised - charge;
        Refusal refusal =
            closed ? Refusal.BUSY : capacity.refusal(total, kept, arriving).orElse(null);
        if (refusal != null) {
          throw refuse(refusal);
        }
        promised += total - charge;
        charge = total;
      }
    }

    /** Asks the index only when the answer could matter. */
    private long smallFilesKept(Capacity capacity, long total) {
      synchronized (Space.this) {
        if (promised - charge + total <= capacity.bytes() - capacity.guaranteedToSmall()) {
          return 0;
        }
      }
      return Math.min(capacity.guaranteedToSmall(), catalog.smallBytes());
    }

    @Override
    public void take(long bytes) throws NotStoredException {
      extendTo(taken + bytes);
      Capacity capacity = capacity();
      synchronized (Space.this) {
        // The limit may have been lowered since the promise, or another program filled the disk.
        if (closed || charge > capacity.size()) {
          throw refuse(closed ? Refusal.BUSY : Refusal.TOO_LARGE);
        } else if (written + bytes > capacity.diskRoom()) {
          throw refuse(Refusal.DISK_FULL);
        }
        count(bytes);
      }
      // Asking the disk again for every block would slow a download from a member.
      if (catalog.totals().bytes() > storable(capacity, bytes)) {
        catalog.trim(() -> storable(capacity(), bytes), smallFilesPreferred(capacity), null);
      }
    }

    /** Evicts for the finished body, which is now among the stored ones. */
    void settle(Digest body) {
      catalog.trim(Space.this::storable, smallFilesPreferred(capacity()), body);
    }

    private long smallFilesPreferred(Capacity capacity) {
      return charge > Capacity.LARGE ? capacity.preferredForSmall() : 0;
    }

    /** Closes in the same step, so that of two bodies that collide one can go on. */
    private NotStoredException refuse(Refusal refusal) {
      close();
      return new NotStoredException(refusal);
    }

    private void count(long bytes) {
      taken += bytes;
      written += bytes;
      writtenOfKnownLength += knownLength ? bytes : 0;
    }

    @Override
    public void close() {
      synchronized (Space.this) {
        if (!closed) {
          closed = true;
          promised -= charge;
          count(-taken);
        }
      }
    }
  }
}
