package squirrel.agent.app;

import java.util.Set;
import squirrel.agent.config.Configuration;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;

/** The settings in force. Parts read them through suppliers, and so see each change. */
final class LiveSettings {
  private record Snapshot(Configuration configuration, Sites sites) {}

  private volatile Snapshot now;
  private Set<String> learned = Set.of();

  LiveSettings(Configuration first) {
    now = new Snapshot(first, Sites.of(first.settings()));
  }

  Configuration configuration() {
    return now.configuration();
  }

  Settings settings() {
    return now.configuration().settings();
  }

  Sites sites() {
    return now.sites();
  }

  synchronized void use(Configuration configuration) {
    now = new Snapshot(configuration, Sites.of(configuration.settings()).withLearned(learned));
  }

  /** Takes in the package servers that {@code exec} has learned. */
  synchronized void learn(Set<String> servers) {
    learned = Set.copyOf(servers);
    use(configuration());
  }
}
