package squirrel.agent.store;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import squirrel.protocol.evict.Eviction;

/** Shares the disk between what is stored, what is still arriving, and the reserve. */
final class Space {
  private final Supplier<Limits> limits;
  private final Catalog catalog;
  private final BodyFiles files;
  private final AtomicLong arriving = new AtomicLong();

  Space(Supplier<Limits> limits, Catalog catalog, BodyFiles files) {
    this.limits = limits;
    this.catalog = catalog;
    this.files = files;
  }

  /** What an entry is charged if it shares its body with no other. */
  static long charge(Entry entry) {
    return BodyFormat.charge(entry.length()) + EntryCodec.encode(entry).length;
  }

  /** Refuses an object that would not fit even in an otherwise empty store. */
  void admit(long charge) throws NotStoredException {
    admit(charge, diskRoom());
  }

  private void admit(long charge, long room) throws NotStoredException {
    if (!Eviction.admits(charge, limits.get().size())) {
      throw new NotStoredException(Refusal.TOO_LARGE);
    }
    if (!Eviction.admits(charge, room)) {
      throw new NotStoredException(Refusal.DISK_FULL);
    }
  }

  /**
   * Makes room for a block of a body in progress.
   *
   * @param total the body's bytes with this block
   * @param fits the body is known to fit. Another evicts nothing until it has ended, unless the
   *     disk needs it, since an endless one would empty the cache for nothing.
   */
  void take(long bytes, long total, boolean fits) throws NotStoredException {
    long room = diskRoom();
    admit(total, room);
    long size = limits.get().size();
    long wanted = arriving.addAndGet(bytes);
    if (wanted > Math.min(size, room)) {
      arriving.addAndGet(-bytes);
      throw new NotStoredException(Refusal.BUSY);
    }
    catalog.trim(fits ? Math.min(size, room) - wanted : room - wanted);
  }

  void giveBack(long bytes) {
    arriving.addAndGet(-bytes);
  }

  /** Evicts whatever is over the limit or in the reserve. */
  void enforce() {
    catalog.trim(Math.max(0, Math.min(limits.get().size(), diskRoom() - arriving.get())));
  }

  /** The most that the store could take on this disk, with what it has now. */
  private long diskRoom() {
    return catalog.totals().bytes() + arriving.get() + files.free() - limits.get().reserve();
  }

  /** Names a failed write's cause, which Java gives only as the system's words. */
  Refusal explain() {
    return files.free() < 16 * BodyFormat.BLOCK ? Refusal.DISK_FULL : Refusal.READ_ONLY;
  }
}
