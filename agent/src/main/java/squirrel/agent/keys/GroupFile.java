package squirrel.agent.keys;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import squirrel.protocol.id.NodeId;

/** Remembers which group this user is in. */
public final class GroupFile {
  private final KeyFile file;

  /** The group file in the folder {@code keys}. */
  public GroupFile(Path keys) {
    file = new KeyFile(keys.resolve("group"), "group", "Run `squirrel group join CODE` again.");
  }

  /** Where the file is, for those who watch it for changes. */
  public Path path() {
    return file.path();
  }

  /** The group's code, or nothing outside a group. */
  public Optional<GroupCode> read() throws IOException {
    return file.read(fields -> GroupCode.parse(fields.text("code")));
  }

  /** Joins a group, in place of any other. */
  public void save(GroupCode code) throws IOException {
    file.write(Map.of("code", code.text()));
  }

  /** Starts a new group, in place of any other. */
  public GroupCode found(NodeId founder) throws IOException {
    String founding = GroupCode.newFounding(founder);
    GroupCode code = GroupCode.ofFounding(founding);
    file.write(Map.of("code", code.text(), "founding", founding));
    return code;
  }

  /** The proof that {@link GroupCode#founder} takes, if this user started the group. */
  public Optional<String> founding() throws IOException {
    return file.read(fields -> fields.values().getOrDefault("founding", ""))
        .filter(text -> !text.isEmpty());
  }

  /** Forgets the code, and tells whether there was one. */
  public boolean leave() throws IOException {
    return Files.deleteIfExists(file.path());
  }
}
