package squirrel.agent.app;

import java.io.IOException;
import java.util.Optional;
import squirrel.agent.config.Configuration;
import squirrel.agent.config.Folders;
import squirrel.agent.config.Locks;
import squirrel.agent.config.SettingsException;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.GroupFile;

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
    return code()
        .orElseThrow(() -> new IOException("you are in no group; create one or join one first"));
  }

  /** Starts a new group, in place of any other. */
  public GroupCode create() throws IOException {
    GroupCode code = GroupCode.generate();
    join(code);
    return code;
  }

  public void join(GroupCode code) throws IOException {
    requireUnlocked();
    file.save(code);
  }

  /** Leaves, and tells whether there was a group to leave. */
  public boolean leave() throws IOException {
    requireUnlocked();
    return file.leave();
  }

  private void requireUnlocked() {
    if (configuration.locks().covers(Locks.GROUP)) {
      throw SettingsException.locked("the group", folders);
    }
  }
}
