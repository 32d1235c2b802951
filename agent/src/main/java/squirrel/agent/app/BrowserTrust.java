package squirrel.agent.app;

import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Map;
import squirrel.agent.config.Folders;
import squirrel.agent.config.Sites;
import squirrel.agent.keys.Authority;
import squirrel.agent.keys.Leaves;
import squirrel.agent.setup.Setup;

/** The authority that this user's browsers trust, kept in step with the reach and the site list. */
final class BrowserTrust {
  private final Path keys;
  private final Setup setup;
  private final Leaves leaves;
  private volatile Authority authority;

  BrowserTrust(Folders folders, Map<String, String> environment, Sites sites, InstantSource clock)
      throws IOException {
    keys = folders.keys();
    setup = new Setup(folders, environment);
    authority = open(sites);
    leaves = new Leaves(authority, clock);
  }

  Leaves leaves() {
    return leaves;
  }

  boolean covers(String host) {
    return authority.covers(host);
  }

  String pem() {
    return authority.pem();
  }

  /**
   * Moves to an authority that covers {@code sites}, if that takes a new one. Until trust has moved
   * too, browsers would get certificate errors, so they are sent direct meanwhile.
   *
   * @return whether browsers must shake hands again
   */
  synchronized boolean cover(Sites sites, Runnable sendBrowsersDirect) throws IOException {
    Authority fresh = open(sites);
    if (fresh.certificate().equals(authority.certificate())) {
      return false;
    }
    sendBrowsersDirect.run();
    authority = fresh;
    leaves.use(fresh);
    setup.refresh(fresh);
    return true;
  }

  /** Puts the authority in the browsers' trust stores, because the user asked. */
  synchronized void install() throws IOException {
    setup.trust(authority);
  }

  /** Mends a set-up that a move or an upgrade has broken. */
  synchronized void repair() {
    setup.refresh(authority);
  }

  private Authority open(Sites sites) throws IOException {
    return Authority.forBrowsers(keys, sites);
  }
}
