package squirrel.agent.share;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Looking;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Op;
import squirrel.agent.store.Entry;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.spread.Lookaround;
import squirrel.protocol.spread.Summary;

/** Lookaround: the exchange of summaries with the leaf set. An idle member exchanges nothing. */
final class Neighbours {
  private static final Logger LOG = LoggerFactory.getLogger(Neighbours.class);

  /** The most used copies that are considered for this member's summary. */
  private static final int MAX_COPIES = 5000;

  private final Machine machine;
  private final Overlay overlay;
  private final Link link;
  private final Executor errands;
  private final Lookaround lookaround = new Lookaround();
  private final Object summarising = new Object();
  private Instant refreshDue = Instant.MIN;
  private Instant summaryDue = Instant.MIN;
  private Summary summary = Summary.of(List.of());

  Neighbours(Machine machine, Overlay overlay, Link link, Executor errands) {
    this.machine = machine;
    this.overlay = overlay;
    this.link = link;
    this.errands = errands;
  }

  /** A neighbour that probably holds an object for the group. Never waits. */
  synchronized Optional<Peer> hint(ObjectKey key) {
    int levels = machine.spread().lookaround();
    if (levels == 0) {
      return Optional.empty();
    }
    Instant now = machine.clock().instant();
    if (now.isAfter(refreshDue)) {
      refreshDue = now.plusMillis(Lookaround.REFRESH_MILLIS);
      overlay.leafSet().forEach(peer -> errands.execute(() -> ask(peer, levels)));
    }
    return lookaround.hint(key.id(), now.toEpochMilli());
  }

  /** This member's summary, and at two levels those of its neighbours; none with lookaround off. */
  Note summaries(Looking looking) {
    if (machine.spread().lookaround() == 0) {
      return Note.Refused.of(Note.Why.MISS);
    }
    long now = machine.clock().millis();
    List<Note.Summarised> all =
        new ArrayList<>(List.of(new Note.Summarised(overlay.self(), own().toBytes(), 0)));
    synchronized (this) {
      lookaround.firstLevel(now).stream()
          .limit(looking.levels() > 1 ? Note.Summaries.MAX_SUMMARIES - 1 : 0)
          .forEach(
              far ->
                  all.add(
                      new Note.Summarised(far.peer(), far.summary().toBytes(), now - far.heard())));
    }
    return new Note.Summaries(all);
  }

  synchronized void left(NodeId member) {
    lookaround.forget(member);
  }

  /** Of what this member is the home of, or holds without its user having asked for it. */
  private Summary own() {
    synchronized (summarising) {
      Instant now = machine.clock().instant();
      if (now.isAfter(summaryDue)) {
        summaryDue = now.plusMillis(Lookaround.REFRESH_MILLIS);
        summary =
            Summary.of(
                machine.store().sharedMostUsed(MAX_COPIES).stream()
                    .map(Entry::head)
                    .filter(head -> head.url() == null || overlay.isHome(head.key().id()))
                    .map(head -> head.key().id())
                    .toList());
      }
      return summary;
    }
  }

  private void ask(Peer neighbour, int levels) {
    try {
      if (link.call(neighbour, Op.SUMMARY, new Looking(levels), link.budget())
          instanceof Note.Summaries answer) {
        for (Note.Summarised one : answer.summaries()) {
          boolean own = one.peer().id().equals(neighbour.id());
          if (own || (levels > 1 && !link.isSelf(one.peer()))) {
            long heard = machine.clock().millis() - one.ageMillis();
            learn(
                new Lookaround.Neighbour(
                    own ? neighbour : one.peer(), own ? 1 : 2, Summary.parse(one.filter()), heard));
          }
        }
      }
    } catch (IOException e) {
      LOG.debug("Member {} gave no summary: {}", neighbour.id(), e.toString());
    }
  }

  private synchronized void learn(Lookaround.Neighbour neighbour) {
    lookaround.learn(neighbour);
  }
}
