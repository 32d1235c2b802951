package squirrel.agent.app;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Configuration;
import squirrel.agent.config.FileErrors;
import squirrel.agent.config.Folders;
import squirrel.agent.config.Settings;
import squirrel.agent.config.SettingsException;
import squirrel.agent.config.SettingsFiles;
import squirrel.agent.config.Sites;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.GroupFile;
import squirrel.agent.logging.Logs;

/**
 * Puts the settings, the authority and the group into effect whenever their files change, by
 * whoever's hand.
 */
final class Reloader {
  private static final Logger LOG = LoggerFactory.getLogger(Reloader.class);

  private final Folders folders;
  private final LiveSettings live;
  private final Components parts;
  private final BrowserRequests browsers;
  private final RingMembership membership;
  private final MetricsServer metrics;
  private final FileWatch watch;
  private volatile @Nullable String problem;

  Reloader(
      Folders folders,
      LiveSettings live,
      Components parts,
      BrowserRequests browsers,
      RingMembership membership,
      MetricsServer metrics) {
    this.folders = folders;
    this.live = live;
    this.parts = parts;
    this.browsers = browsers;
    this.membership = membership;
    this.metrics = metrics;
    watch =
        new FileWatch(
            folders.configFile(),
            folders.machineFile(),
            folders.keys(),
            new GroupFile(folders.keys()).path());
  }

  /**
   * Reloads if a file has changed. A failure shows in {@link #problem}.
   *
   * @return whether a file is changing, so that another look is due soon
   */
  boolean poll() {
    try {
      if (watch.changed()) {
        reload();
      }
    } catch (IOException | SettingsException e) {
      LOG.warn("{}", problem);
    }
    return watch.isChanging();
  }

  /** Reads the files and applies them. If one cannot be read, everything stays as it was. */
  synchronized void reload() throws IOException {
    try {
      Configuration fresh = new SettingsFiles(folders).load();
      apply(fresh, new Groups(folders, fresh).code());
      problem = null;
    } catch (IOException | SettingsException e) {
      String cause = e instanceof IOException io ? FileErrors.explain(io) : e.getMessage();
      problem = "The earlier settings stay in force. " + cause;
      throw e;
    }
  }

  /** Why the files, as they now are, are not in force. */
  Optional<String> problem() {
    return Optional.ofNullable(problem);
  }

  private void apply(Configuration fresh, Optional<GroupCode> group) throws IOException {
    Settings settings = fresh.settings();
    // The list is published only once the authority covers it.
    boolean newAuthority = parts.trust().cover(Sites.of(settings), browsers::sendDirect);
    Settings before = live.settings();
    live.use(fresh);
    if (newAuthority) {
      browsers.reshake();
    }
    if (!before.sites().never().containsAll(settings.sites().never())) {
      parts.inventory().dropNeverListed();
    }
    if (!settings.equals(before)) {
      LOG.info("The settings have changed");
      Logs.setLevel(settings.log().level());
      parts.store().limitsChanged();
    }
    metrics.follow(settings.metrics());
    parts.mirror().follow(settings.mirror());
    membership.use(group, fresh.keepers());
  }
}
