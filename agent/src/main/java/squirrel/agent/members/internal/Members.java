package squirrel.agent.members.internal;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.nio.file.Files;
import java.time.InstantSource;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import squirrel.agent.config.Folders;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.GroupFile;
import squirrel.agent.keys.Member;
import squirrel.protocol.id.NodeId;

/**
 * All that this member knows of its group's people. It needs no network, so commands can use it
 * too.
 */
public final class Members {
  private static final String ROSTER_FILE = "roster.json";
  private static final String PROFILES_FILE = "members.json";
  private static final int MAX_MET = 256;

  private final NodeId self;
  private final RosterStore store;
  private final Profiles profiles;

  /** Members that have called. One on release 0.1.0 has no profile, and may still be approved. */
  private final Set<NodeId> met =
      Collections.newSetFromMap(
          Caffeine.newBuilder()
              .executor(Runnable::run)
              .maximumSize(MAX_MET)
              .<NodeId, Boolean>build()
              .asMap());

  /**
   * @param keepers those in the machine's settings
   */
  public Members(
      Folders folders, Member member, GroupCode code, Set<NodeId> keepers, InstantSource clock)
      throws IOException {
    String group = member.groupHash();
    self = member.id();
    store =
        new RosterStore(
            member,
            code,
            new RosterFile(folders.state().resolve(ROSTER_FILE), group),
            new GroupFile(folders.keys()).founding(),
            keepers,
            clock);
    profiles =
        new Profiles(
            member,
            new RosterFile(folders.state().resolve(PROFILES_FILE), group),
            id -> id.equals(member.id()) || store.roster().approved().contains(id));
  }

  /** Deletes what is stored of the group. Its code could be derived from the roster. */
  public static void forget(Folders folders) throws IOException {
    Files.deleteIfExists(folders.state().resolve(ROSTER_FILE));
    Files.deleteIfExists(folders.state().resolve(PROFILES_FILE));
  }

  public RosterStore store() {
    return store;
  }

  public Roster roster() {
    return store.roster();
  }

  /** Whether this member deals with another: the roster must admit both. */
  public boolean dealsWith(NodeId other) {
    Roster now = roster();
    return now.admits(other) && now.admits(self);
  }

  public Optional<String> name(NodeId member) {
    return profiles.of(member).map(Profile::name).filter(name -> !name.isEmpty());
  }

  public void met(NodeId member) {
    met.add(member);
  }

  /** Writes the profiles, if any has changed. The roster is written as it changes. */
  public void save() throws IOException {
    profiles.save();
  }

  NodeId self() {
    return self;
  }

  Profiles profiles() {
    return profiles;
  }

  Set<NodeId> met() {
    return Set.copyOf(met);
  }
}
