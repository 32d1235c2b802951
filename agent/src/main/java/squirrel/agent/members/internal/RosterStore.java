package squirrel.agent.members.internal;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import java.io.IOException;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.Member;
import squirrel.agent.keys.internal.Signed;
import squirrel.protocol.id.NodeId;

/**
 * This member's copy of the roster: what it hears from others, and what it decides if it is a
 * keeper.
 */
public final class RosterStore {
  private final Member self;
  private final GroupCode code;
  private final RosterFile file;
  private final InstantSource clock;
  private Set<NodeId> named;
  private volatile @Nullable String founding;
  private volatile Roster roster;
  private volatile Runnable onChange = () -> {};

  /**
   * @param named the keepers in the machine's settings
   */
  RosterStore(
      Member self,
      GroupCode code,
      RosterFile file,
      Optional<String> ownFounding,
      Set<NodeId> named,
      InstantSource clock)
      throws IOException {
    this.self = self;
    this.code = code;
    this.file = file;
    this.named = named;
    this.clock = clock;
    RosterFile.Saved saved = file.read();
    founding =
        Stream.concat(ownFounding.stream(), Stream.ofNullable(saved.founding()))
            .filter(proof -> code.founder(proof).isPresent())
            .findFirst()
            .orElse(null);
    roster =
        new Roster(
            founders(), saved.signed().stream().flatMap(signed -> open(signed).stream()).toList());
  }

  public Roster roster() {
    return roster;
  }

  /** Names the one action to run after each change. It must be quick. */
  public void whenChanged(Runnable action) {
    onChange = action;
  }

  /** Takes the keepers in the machine's settings. */
  public synchronized void follow(Set<NodeId> keepers) throws IOException {
    if (!keepers.equals(named)) {
      named = keepers;
      use(new Roster(founders(), roster.lists()));
    }
  }

  @Nullable String founding() {
    return founding;
  }

  /** False if the proof is not this group's. */
  synchronized boolean hearFounding(String proof) throws IOException {
    boolean holds = code.founder(proof).isPresent();
    if (holds && founding == null) {
      founding = proof;
      use(new Roster(founders(), roster.lists()));
    }
    return holds;
  }

  /**
   * False if the list is forged, too large, another group's, no keeper's, or older than the one
   * held.
   */
  synchronized boolean hear(Signed signed) throws IOException {
    Signed.Opened<KeeperList> list = open(signed).orElse(null);
    if (list == null || !roster.standing(list.signer()).isKeeper()) {
      return false;
    }
    long held = roster.sequences().getOrDefault(list.signer(), -1L);
    if (list.content().sequence() > held) {
      use(upheld(roster.with(list)));
    }
    return list.content().sequence() >= held;
  }

  synchronized void approve(NodeId member, boolean asKeeper) throws IOException {
    requireKeeper();
    if (asKeeper) {
      requireFounder("appoint");
    }
    if (roster.standing(member) == Standing.REMOVED) {
      throw new IOException(
          "That member was removed, which is permanent. They can ask again under a new node id.");
    }
    change(list -> list.approving(member, asKeeper));
  }

  synchronized void remove(NodeId member) throws IOException {
    requireKeeper();
    if (roster.standing(member) == Standing.FOUNDER) {
      throw new IOException(
          "The founder cannot be removed, nor a keeper that the machine's settings name.");
    }
    if (roster.standing(member) == Standing.KEEPER) {
      requireFounder("remove");
    }
    change(list -> list.removing(Set.of(member)));
  }

  /** Sets choices by the names in {@link Roster}. An empty value clears one. */
  synchronized void choose(Map<String, String> values) throws IOException {
    requireKeeper();
    change(list -> list.choosing(roster.overruling(values)));
  }

  void requireKeeper() throws IOException {
    if (roster.keepers().isEmpty()) {
      throw new IOException(
          "Only a keeper can do that, and none is known in this group. The member who runs `squirrel group create` is one, and an administrator can name others in admin.keepers.");
    }
    if (!roster.standing(self.id()).isKeeper()) {
      throw new IOException(
          "Only a keeper of the group can do that. `squirrel peers` shows who they are.");
    }
  }

  private void requireFounder(String verb) throws IOException {
    if (roster.standing(self.id()) != Standing.FOUNDER) {
      throw new IOException("Only the group's founder can " + verb + " a keeper.");
    }
  }

  private void change(UnaryOperator<KeeperList> edit) throws IOException {
    use(upheld(signing(roster, edit.apply(ownList(roster)))));
  }

  private Roster upheld(Roster next) {
    if (!next.standing(self.id()).isKeeper()) {
      return next;
    }
    try {
      return signing(next, next.upholding(roster, ownList(next)));
    } catch (IllegalArgumentException listIsFull) {
      return next;
    }
  }

  private Roster signing(Roster base, KeeperList own) {
    return own.equals(ownList(base))
        ? base
        : base.with(KeeperList.KIND.sign(self, own.next(clock.millis())));
  }

  private KeeperList ownList(Roster of) {
    return of.listOf(self.id()).orElseGet(() -> KeeperList.empty(self.groupHash()));
  }

  /** Takes effect even if it cannot be saved. */
  private void use(Roster next) throws IOException {
    roster = next;
    onChange.run();
    file.write(founding, next.lists());
  }

  private Optional<Signed.Opened<KeeperList>> open(Signed signed) {
    // Another group's member can have a certificate for this one too.
    return KeeperList.KIND
        .open(self, signed)
        .filter(list -> list.content().group().equals(self.groupHash()));
  }

  private Set<NodeId> founders() {
    return Stream.concat(
            Optional.ofNullable(founding).flatMap(code::founder).stream(), named.stream())
        .collect(toImmutableSet());
  }
}
