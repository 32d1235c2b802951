package squirrel.agent.config;

import com.google.common.hash.Hashing;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * Where one user's agent keeps things.
 *
 * @param home the user's home folder
 * @param machineFile the administrator's settings, which need not exist
 * @param state what is remembered besides the cache and the keys, such as savings
 * @param run the control socket and the locks
 */
public record Folders(
    Path home,
    Path configFile,
    Path machineFile,
    Path cache,
    Path keys,
    Path state,
    Path logs,
    Path run) {

  /** The shortest limit on the path of a socket is macOS's 104 bytes. */
  private static final int MAX_SOCKET_PATH = 100;

  /** The folders of the user who runs this process. */
  public static Folders ofThisUser() {
    return of(System.getenv(), System.getProperty("os.name"));
  }

  /** Everything under one folder, with no settings from outside it. */
  public static Folders under(Path root) {
    return under(
        root.toAbsolutePath(),
        root.toAbsolutePath(),
        root.toAbsolutePath().resolve("machine.toml"));
  }

  /**
   * The folders that an environment names. Java's {@code user.home} ignores HOME, so it comes last.
   */
  public static Folders of(Map<String, String> environment, String osName) {
    var env = new Environment(environment);
    boolean windows = osName.startsWith("Windows");
    Path home =
        env.folder(windows ? "USERPROFILE" : "HOME", Path.of(System.getProperty("user.home")));
    Path machine = machineFile(env, osName);
    String root = environment.getOrDefault("SQUIRREL_HOME", "");
    if (!root.isEmpty()) {
      return under(Path.of(root).toAbsolutePath().normalize(), home, machine);
    } else if (windows) {
      return under(
          env.folder("LOCALAPPDATA", home.resolve("AppData/Local")).resolve("Squirrel"),
          home,
          machine);
    } else if (osName.startsWith("Mac")) {
      Path support = home.resolve("Library/Application Support/Squirrel");
      return spread(home, support, machine, home.resolve("Library/Caches/Squirrel"), support);
    }
    return spread(
        home,
        env.folder("XDG_CONFIG_HOME", home.resolve(".config")).resolve("squirrel"),
        machine,
        env.folder("XDG_CACHE_HOME", home.resolve(".cache")).resolve("squirrel"),
        env.folder("XDG_STATE_HOME", home.resolve(".local/state")).resolve("squirrel"));
  }

  /** Makes the folders that the agent cannot do without, for their owner alone. */
  public Folders create() throws IOException {
    for (Path folder : List.of(keys, state, logs, run)) {
      PrivateFiles.folder(folder);
    }
    return this;
  }

  /**
   * The control socket: in {@link #run}, or under the temporary folder if that path is too long.
   */
  public Path socket() {
    Path usual = run.resolve("control.sock");
    if (usual.toString().getBytes(StandardCharsets.UTF_8).length <= MAX_SOCKET_PATH) {
      return usual;
    }
    String tag = Hashing.sha256().hashString(run.toString(), StandardCharsets.UTF_8).toString();
    return Path.of(
        System.getProperty("java.io.tmpdir"), "squirrel-" + tag.substring(0, 16), "control.sock");
  }

  public Path logFile() {
    return logs.resolve("agent.log");
  }

  private static Folders under(Path root, Path home, Path machine) {
    return spread(home, root, machine, root.resolve("cache"), root);
  }

  private static Folders spread(Path home, Path config, Path machine, Path cache, Path data) {
    return new Folders(
        home,
        config.resolve("config.toml"),
        machine,
        cache,
        data.resolve("keys"),
        data.resolve("state"),
        data.resolve("logs"),
        data.resolve("run"));
  }

  /**
   * A variable may name a file to try out, but never hides the one that an administrator has put.
   */
  private static Path machineFile(Environment env, String osName) {
    Path folder = Path.of("/etc/squirrel");
    if (osName.startsWith("Windows")) {
      folder = env.folder("ProgramData", Path.of("C:/ProgramData")).resolve("Squirrel");
    } else if (osName.startsWith("Mac")) {
      folder = Path.of("/Library/Application Support/Squirrel");
    }
    Path usual = folder.resolve("config.toml");
    return Files.exists(usual) ? usual : env.folder("SQUIRREL_MACHINE_CONFIG", usual);
  }

  private record Environment(Map<String, String> variables) {
    /** As the XDG specification asks, an empty or relative value counts as none. */
    Path folder(String name, Path fallback) {
      Path named = Path.of(variables.getOrDefault(name, ""));
      return named.isAbsolute() ? named : fallback;
    }
  }
}
