package squirrel.agent.app;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.time.InstantSource;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.FileErrors;
import squirrel.agent.config.Folders;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.Member;
import squirrel.agent.members.internal.MemberList;
import squirrel.agent.members.internal.MemberRequests;
import squirrel.agent.members.internal.Members;
import squirrel.agent.members.internal.Roster;
import squirrel.agent.members.internal.RosterGossip;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.OverlayStatus;
import squirrel.agent.share.Sharing;
import squirrel.agent.verify.Fault;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/** Keeps the agent in the ring of its group for as long as it has one and is wanted there. */
final class RingMembership implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(RingMembership.class);

  private record Joined(GroupCode code, Member member, Members members) {}

  private final Folders folders;
  private final LiveSettings live;
  private final Components parts;
  private final Sharing sharing;
  private final BooleanSupplier wanted;
  private final InstantSource clock;
  private final Object rosterTurn = new Object();

  // Status reads these without the lock, which is held for seconds during a hand-over.
  private volatile NodeId nodeId;
  private volatile @Nullable Joined joined;
  private volatile @Nullable Overlay overlay;
  private volatile @Nullable RosterGossip gossip;
  private volatile @Nullable String problem;
  private boolean closed;

  RingMembership(
      Folders folders,
      LiveSettings live,
      Components parts,
      BooleanSupplier wanted,
      InstantSource clock)
      throws IOException {
    this.folders = folders;
    this.live = live;
    this.parts = parts;
    this.sharing = parts.sharing();
    this.wanted = wanted;
    this.clock = clock;
    nodeId = Member.nodeId(folders.keys());
  }

  /** Moves to this group, or to none. {@code keepers} are those in the machine's settings. */
  synchronized void use(Optional<GroupCode> code, Set<NodeId> keepers) throws IOException {
    Joined present = joined;
    if (!code.equals(Optional.ofNullable(present).map(Joined::code))) {
      leaveRing();
      joined = null;
      if (code.isPresent()) {
        joined = open(code.get(), keepers);
      } else {
        Members.forget(folders);
      }
      followRoster();
    } else if (present != null) {
      present.members().store().follow(keepers);
    }
    followDemand();
  }

  private Joined open(GroupCode code, Set<NodeId> keepers) throws IOException {
    Member member = Member.open(folders.keys(), code);
    var members = new Members(folders, member, code, keepers, clock);
    members.store().whenChanged(this::followRoster);
    return new Joined(code, member, members);
  }

  /** Puts the roster into effect, and passes it on. Any thread may bring one. */
  private void followRoster() {
    synchronized (rosterTurn) {
      Members members = members().orElse(null);
      Roster roster = members == null ? Roster.NONE : members.roster();
      sharing.conduct().follow(roster);
      live.offer(roster.sites(), parts.trust()::covers);
      Optional.ofNullable(gossip).ifPresent(RosterGossip::spread);
      Overlay ring = overlay;
      if (ring != null && members != null) {
        ring.admit(members::dealsWith);
      }
    }
  }

  Optional<Members> members() {
    return Optional.ofNullable(joined).map(Joined::members);
  }

  void saveMembers() {
    try {
      Joined group = joined;
      if (group != null) {
        group.members().save();
      }
    } catch (IOException e) {
      LOG.warn("The members' names could not be written: {}", FileErrors.explain(e));
    }
  }

  /**
   * Enters or leaves the ring if the agent is on the wrong side. A failure is tried again later.
   */
  synchronized void followDemand() {
    if (overlay != null && overlay.needsNewKey()) {
      takeNewKey();
    }
    Joined group = joined;
    if (closed || group == null || !wanted.getAsBoolean()) {
      leaveRing();
      problem = null;
    } else if (overlay == null) {
      enterRing(group.member(), group.members());
    }
    Optional.ofNullable(gossip).ifPresent(RosterGossip::look);
  }

  NodeId nodeId() {
    return nodeId;
  }

  Optional<String> groupHash() {
    return Optional.ofNullable(joined).map(group -> group.member().groupHash());
  }

  Optional<OverlayStatus> ring() {
    return Optional.ofNullable(overlay).map(Overlay::status);
  }

  void releaseMemory() {
    Optional.ofNullable(overlay).ifPresent(Overlay::releaseMemory);
  }

  /** Why the agent is not in a ring that it should be in. */
  Optional<String> problem() {
    return Optional.ofNullable(problem);
  }

  @Override
  public synchronized void close() {
    closed = true;
    leaveRing();
    saveMembers();
  }

  private void enterRing(Member member, Members members) {
    var service = new RingService(members, sharing.service());
    var entering = new Overlay(live::settings, member, service, service, clock);
    service.use(
        new RosterGossip(
            members,
            entering,
            () -> new RosterGossip.Own(live.name(), parts.saved()),
            () -> sharing.conduct().count(Fault.BAD_ROSTER),
            clock));
    entering.admit(members::dealsWith);
    try {
      entering.start();
      sharing.attach(entering, member);
      overlay = entering;
      gossip = service.gossip();
      problem = null;
      LOG.info("In the ring of group {} as node {}", member.groupHash(), member.id());
    } catch (IOException e) {
      entering.close();
      service.gossip().close();
      if (problem == null) {
        LOG.warn("Cannot listen for peers: {}", e.getMessage());
      }
      problem = "Squirrel cannot listen for peers (" + e.getMessage() + "). It keeps trying.";
    }
  }

  /** Leaves the old key to the machine that this one was cloned from. */
  private void takeNewKey() {
    try {
      GroupCode code = requireNonNull(joined).code();
      Files.deleteIfExists(folders.keys().resolve("node"));
      Joined renewed = open(code, live.configuration().keepers());
      leaveRing();
      joined = renewed;
      nodeId = renewed.member().id();
      followRoster();
    } catch (IOException e) {
      problem =
          "Another agent has this one's node key, and no new key can be made: "
              + FileErrors.explain(e);
    }
  }

  private void leaveRing() {
    try (Overlay leaving = overlay) {
      if (leaving != null) {
        overlay = null;
        Optional.ofNullable(gossip).ifPresent(RosterGossip::close);
        gossip = null;
        sharing.detach();
        LOG.info("Leaving the ring");
      }
    }
  }

  /** The members as they are now, if this user is in a group. */
  Optional<MemberList> list() {
    return members().map(members -> new MemberList(members, livePeers(), clock.instant()));
  }

  /** Answers one of {@link MemberRequests#TYPES}. */
  Object answer(String type, JsonNode fields) throws IOException {
    Members members = members().orElseThrow(() -> new IOException(MemberRequests.NO_GROUP));
    return new MemberRequests(members, livePeers(), clock).answer(type, fields);
  }

  private Set<NodeId> livePeers() {
    Overlay ring = overlay;
    return ring == null ? Set.of() : ring.live().stream().map(Peer::id).collect(Collectors.toSet());
  }
}
