package squirrel.agent.share;

import squirrel.agent.overlay.Caller;
import squirrel.agent.share.wire.Drop;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Op;
import squirrel.protocol.spread.InvalidationLimit;

/**
 * Removes copies that are wrong or unwanted, here and at their home. A drop can only cause a fetch.
 */
final class Drops {
  private final Machine machine;
  private final Directories directories;
  private final Link link;
  private final InvalidationLimit limit = new InvalidationLimit();

  Drops(Machine machine, Directories directories, Link link) {
    this.machine = machine;
    this.directories = directories;
    this.link = link;
  }

  /** Blocks on the network. */
  void everywhere(Drop drop) {
    here(drop);
    link.tellHome(drop.key(), Op.DROP, drop);
  }

  /** Acts on a member's drop, unless that member has sent too many. */
  Note heard(Caller from, Drop drop) {
    synchronized (limit) {
      if (!limit.admits(from.peer().id(), machine.clock().millis())) {
        return Note.Refused.of(Note.Why.BUSY);
      }
    }
    here(drop);
    return new Note.Done();
  }

  private void here(Drop drop) {
    directories.drop(drop);
    if (drop.version() == null) {
      machine.cache().invalidate(drop.key());
    } else {
      machine.store().lookup(drop.key()).stream()
          .filter(
              entry -> entry.head().provenance().shared() && entry.digest().equals(drop.version()))
          .forEach(machine.store()::remove);
    }
  }
}
