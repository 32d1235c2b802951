package squirrel.agent.app;

import java.io.IOException;
import java.time.InstantSource;
import java.util.Optional;
import squirrel.agent.config.Configuration;
import squirrel.agent.config.Folders;
import squirrel.agent.config.Locks;
import squirrel.agent.config.SettingsException;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.GroupFile;
import squirrel.agent.keys.Member;
import squirrel.agent.members.internal.MemberRequests;
import squirrel.agent.members.internal.Members;

/** Which group this user is in: their own choice, unless an administrator has made it. */
public final class Groups {
  private final Folders folders;
  private final Configuration configuration;
  private final GroupFile file;

  public Groups(Folders folders, Configuration configuration) {
    this.folders = folders;
    this.configuration = configuration;
    this.file = new GroupFile(folders.keys());
  }

  public Optional<GroupCode> code() throws IOException {
    if (!configuration.locks().covers(Locks.GROUP)) {
      return file.read();
    }
    try {
      return configuration.groupCode().map(GroupCode::parse);
    } catch (IllegalArgumentException e) {
      throw new SettingsException("admin.group_code: " + e.getMessage()).in(folders.machineFile());
    }
  }

  /**
   * The code to hand to a colleague. An administrator's code is the administrator's to hand out.
   */
  public GroupCode invitation() throws IOException {
    requireUnlocked();
    return code().orElseThrow(() -> new IOException(MemberRequests.NO_GROUP));
  }

  /** Starts a new group, of which this user is the founder, in place of any other. */
  public GroupCode create() throws IOException {
    requireUnlocked();
    Members.forget(folders);
    return file.found(Member.nodeId(folders.keys()));
  }

  public void join(GroupCode code) throws IOException {
    requireUnlocked();
    // Whoever enters the same code again keeps the roster, and a founder stays one.
    if (!isIn(code)) {
      Members.forget(folders);
      file.save(code);
    }
  }

  /** Leaves, and tells whether there was a group to leave. */
  public boolean leave() throws IOException {
    requireUnlocked();
    Members.forget(folders);
    return file.leave();
  }

  /** The stored roster and names, for use while no agent runs. */
  public Members members() throws IOException {
    GroupCode code = code().orElseThrow(() -> new IOException(MemberRequests.NO_GROUP));
    return new Members(
        folders,
        Member.open(folders.keys(), code),
        code,
        configuration.keepers(),
        InstantSource.system());
  }

  private boolean isIn(GroupCode code) {
    try {
      return file.read().filter(code::equals).isPresent();
    } catch (IOException damaged) {
      return false;
    }
  }

  private void requireUnlocked() {
    if (configuration.locks().covers(Locks.GROUP)) {
      throw SettingsException.locked("the group", folders);
    }
  }
}
