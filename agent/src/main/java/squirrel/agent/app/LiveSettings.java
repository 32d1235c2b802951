package squirrel.agent.app;

import java.util.Set;
import java.util.function.Predicate;
import squirrel.agent.config.Configuration;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.members.internal.ComputerName;

/** The settings in force. Parts read them through suppliers, and so see each change. */
final class LiveSettings {
  private record Snapshot(Configuration configuration, Sites sites) {}

  private volatile Snapshot now;
  private Set<String> learned = Set.of();
  private Set<String> offered = Set.of();
  private Predicate<String> covered = site -> false;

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
    now =
        new Snapshot(
            configuration,
            Sites.of(configuration.settings()).withLearned(learned).withOffered(offered, covered));
  }

  /** Takes in the group's sites, and what tells whether the browsers' authority covers one. */
  synchronized void offer(Set<String> sites, Predicate<String> isCovered) {
    offered = sites;
    covered = isCovered;
    use(configuration());
  }

  synchronized Set<String> offered() {
    return offered;
  }

  /** The name that the group sees. */
  String name() {
    String chosen = settings().peers().name();
    return chosen.isEmpty() ? ComputerName.get() : chosen;
  }

  /** Takes in the package servers that {@code exec} has learned. */
  synchronized void learn(Set<String> servers) {
    learned = Set.copyOf(servers);
    use(configuration());
  }
}
