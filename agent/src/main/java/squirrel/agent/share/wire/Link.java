package squirrel.agent.share.wire;

import com.google.common.collect.Comparators;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.overlay.Budget;
import squirrel.agent.overlay.Caller;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.PeerService;
import squirrel.agent.overlay.Route;
import squirrel.agent.verify.Conduct;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.spread.Anycast;
import squirrel.protocol.wire.Json;

/** Makes sharing calls on other members, and on this one without the network. */
public final class Link {
  private static final Logger LOG = LoggerFactory.getLogger(Link.class);

  /** A member whose connection is alive gets this many budgets to say anything at all. */
  private static final int FIRST_NOTE_BUDGETS = 4;

  private static final Duration LEAST_BACKGROUND_PATIENCE = Duration.ofSeconds(2);

  private final Overlay overlay;
  private final PeerService local;
  private final Supplier<Duration> patience;
  private final Conduct conduct;
  private final ScheduledExecutorService timer;

  public Link(
      Overlay overlay,
      PeerService local,
      Supplier<Duration> patience,
      Conduct conduct,
      ScheduledExecutorService timer) {
    this.overlay = overlay;
    this.local = local;
    this.patience = patience;
    this.conduct = conduct;
    this.timer = timer;
  }

  /** This member, as others see it when it calls. */
  public Caller self() {
    return new Caller(overlay.self(), overlay.callable());
  }

  public boolean isSelf(Peer peer) {
    return peer.id().equals(overlay.self().id());
  }

  /** The silence that one request may spend on all members together. */
  public Budget budget() {
    return Budget.of(patience.get());
  }

  /** For calls that no request waits for, and whose loss would cost the group later fetches. */
  public Budget patientBudget() {
    return Budget.of(Comparators.max(patience.get(), LEAST_BACKGROUND_PATIENCE));
  }

  public Peer home(ObjectKey key, Budget budget) throws IOException {
    return route(key, budget).home();
  }

  public Route route(ObjectKey key, Budget budget) throws IOException {
    return overlay.locate(key.id(), budget);
  }

  /** The remembered way to an object's home did not work. */
  public void forgetRoute(ObjectKey key) {
    overlay.forgetRoute(key.id());
  }

  /** Calls another member, whose reply may carry a body. */
  public PeerReply open(Peer to, Op op, Object request, Budget budget) throws IOException {
    if (conduct.isBlocked(to.id())) {
      throw new IOException("member " + to.id() + " is blocked");
    }
    return reply(to, overlay.call(to, op.wireName(), Json.write(request), budget));
  }

  /** Makes a call whose reply is one note, on any member including this one. */
  public Note call(Peer to, Op op, Object request, Budget budget) throws IOException {
    try (PeerReply reply = isSelf(to) ? callSelf(op, request) : open(to, op, request, budget)) {
      return reply.answer();
    }
  }

  /** Tells an object's home something that it can do without. */
  public void tellHome(ObjectKey key, Op op, Object message) {
    homeOf(key).ifPresent(home -> tell(home, op, message));
  }

  /** The same, to a given member. */
  public void tell(Peer member, Op op, Object message) {
    try {
      call(member, op, message, patientBudget());
    } catch (IOException e) {
      LOG.debug("Member {} did not take {}: {}", member.id(), op, e.toString());
    }
  }

  /** An object's home, for work that no request waits for. */
  public Optional<Peer> homeOf(ObjectKey key) {
    try {
      return Optional.of(home(key, budget()));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /** The holders that an object's home knows of; none if it cannot be asked. */
  public List<Peer> find(Want want, Set<NodeId> tried, Budget budget) {
    return holders(want, tried, budget).peers().stream()
        .filter(peer -> !isSelf(peer) && !tried.contains(peer.id()))
        .toList();
  }

  /** As {@link #find}, with all that the home said. */
  public Note.Holders holders(Want want, Set<NodeId> tried, Budget budget) {
    try {
      if (call(home(want.key(), budget), Op.FIND, new Asking(want, tried), budget)
          instanceof Note.Holders holders) {
        return holders;
      }
    } catch (IOException e) {
      LOG.debug("The home of {} named no holder: {}", want.key().id(), e.toString());
    }
    return new Note.Holders(List.of(), null, false, 0, 0);
  }

  /** The holders, nearest first. */
  public List<Peer> nearestFirst(List<Peer> holders) {
    return Anycast.nearestFirst(holders, overlay::roundTrip);
  }

  /** Reads a reply that a member has sent as part of a call. */
  public PeerReply replay(Peer from, byte[] frames) throws IOException {
    return reply(from, new ByteArrayInputStream(frames));
  }

  private PeerReply callSelf(Op op, Object request) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    local.serve(self(), op.wireName(), Json.write(request), out);
    return reply(overlay.self(), new ByteArrayInputStream(out.toByteArray()));
  }

  private PeerReply reply(Peer from, InputStream in) throws IOException {
    try {
      return new PeerReply(from.id(), in, patience.get().multipliedBy(FIRST_NOTE_BUDGETS), timer);
    } catch (RejectedExecutionException e) {
      in.close();
      throw new IOException("this member has left the group", e);
    }
  }
}
