package squirrel.agent.share;

import java.io.IOException;
import java.util.List;
import squirrel.agent.overlay.Caller;
import squirrel.agent.share.wire.Drop;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Notice;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.spread.InvalidationLimit;

/**
 * Removes copies that are wrong or unwanted, here and at the other members. A drop can only cause a
 * fetch.
 */
final class Drops {
  private final Machine machine;
  private final Directories directories;
  private final Preloads preloads;
  private final Link link;
  private final Notices notices;
  private final InvalidationLimit limit = new InvalidationLimit();

  Drops(Machine machine, Directories directories, Preloads preloads, Link link, Notices notices) {
    this.notices = notices;
    this.machine = machine;
    this.directories = directories;
    this.preloads = preloads;
    this.link = link;
  }

  /** Blocks on the network. */
  void everywhere(Drop drop) {
    here(drop);
    // The home first, so that it names no holder to a member that has already dropped its copy.
    link.tellHome(drop.key(), Op.DROP, drop);
    if (machine.spread().invalidation()) {
      notices.pass(new Notice(drop, List.of(), link.self().peer().id()));
    }
  }

  /** Tells the holders of a version that it has been replaced. Blocks on the network. */
  void atHolders(Drop drop, List<Peer> holders) {
    if (holders.stream().anyMatch(link::isSelf)) {
      here(drop);
    }
    notices.pass(new Notice(drop, holders, null));
  }

  /** Acts on a member's notice and passes it on, unless that member has sent too many. */
  Note heard(Caller from, Notice notice, ReplyWriter out) throws IOException {
    Note answer = heard(from, notice.drop());
    if (answer instanceof Note.Done) {
      out.promise();
      notices.pass(notice);
    }
    return answer;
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
    preloads.drop(drop.key());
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
