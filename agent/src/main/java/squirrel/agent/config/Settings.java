package squirrel.agent.config;

import com.google.common.net.HostAndPort;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import squirrel.protocol.scheme.Scheme;
import squirrel.protocol.spread.Spread;

/** Every setting, checked, with one record for each section of the file. Sizes are in bytes. */
public record Settings(
    ProxySection proxy,
    CacheSection cache,
    SitesSection sites,
    PeersSection peers,
    OriginSection origin,
    VerifySection verify,
    Spread spread,
    LogSection log,
    MetricsSection metrics,
    BrowsersSection browsers,
    ExecSection exec,
    MirrorSection mirror) {

  /** The sections of release 0.1.0. */
  public Settings(
      ProxySection proxy,
      CacheSection cache,
      SitesSection sites,
      PeersSection peers,
      OriginSection origin,
      VerifySection verify,
      Spread spread,
      LogSection log,
      MetricsSection metrics,
      BrowsersSection browsers) {
    this(
        proxy,
        cache,
        sites,
        peers,
        origin,
        verify,
        spread,
        log,
        metrics,
        browsers,
        defaults().exec(),
        defaults().mirror());
  }

  /** The proxy for command-line clients. Port 0 means any free port. */
  public record ProxySection(int port, boolean auth, boolean debugHeaders) {}

  /**
   * The limits on disk and in memory, and the free disk space that the cache leaves alone.
   *
   * @param ceiling what {@code size} may grow to on a disk that has plenty of room
   */
  public record CacheSection(long size, long memory, long reserve, long ceiling) {
    /** With a size that does not follow the disk. */
    public CacheSection(long size, long memory, long reserve) {
      this(size, memory, reserve, size);
    }
  }

  /** Changes to the built-in list. {@link Sites} answers questions about the result. */
  public record SitesSection(
      List<String> add,
      List<String> remove,
      List<String> shareQuery,
      List<String> shareContent,
      boolean plainHttp,
      Reach reach,
      List<String> never,
      List<String> group,
      boolean followGroup) {
    public SitesSection(
        List<String> add,
        List<String> remove,
        List<String> shareQuery,
        List<String> shareContent,
        boolean plainHttp) {
      this(
          add,
          remove,
          shareQuery,
          shareContent,
          plainHttp,
          Reach.LISTED,
          List.of(),
          List.of(),
          false);
    }
  }

  /**
   * How this member meets and serves others.
   *
   * @param address empty to choose automatically
   * @param uploadRate bytes a second; 0 for no limit
   * @param patience the silence that one request may spend on all peers together
   * @param name what the group sees; empty for the computer's name
   */
  public record PeersSection(
      Optional<InetAddress> address,
      int port,
      boolean mdns,
      List<HostAndPort> seeds,
      Scheme scheme,
      long uploadRate,
      int maxUploads,
      Duration patience,
      String name) {
    /** The fields of release 0.1.0. */
    public PeersSection(
        Optional<InetAddress> address,
        int port,
        boolean mdns,
        List<HostAndPort> seeds,
        Scheme scheme,
        long uploadRate,
        int maxUploads,
        Duration patience) {
      this(address, port, mdns, seeds, scheme, uploadRate, maxUploads, patience, "");
    }
  }

  /**
   * How origins are reached.
   *
   * @param resolve addresses by lower-case host name
   * @param proxy an upstream {@code http://host:port}; empty to use the system's
   */
  public record OriginSection(
      List<Cidr> privateNetworks,
      Map<String, InetAddress> resolve,
      Optional<Path> caFile,
      Optional<URI> proxy) {}

  /** The mode, and the share of unvouched copies that is compared with the origin's. */
  public record VerifySection(VerifyMode mode, double rate) {}

  /** The log. */
  public record LogSection(LogLevel level) {}

  /** Prometheus metrics on loopback. */
  public record MetricsSection(boolean enabled, int port) {}

  /** The ids that a store or an administrator gave to copies of the add-on. */
  public record BrowsersSection(List<String> extensionIds) {}

  /** How long an agent that was started on demand stays after a command of {@code exec}. */
  public record ExecSection(Duration stay) {}

  /**
   * The registry mirror on loopback, and the registries that it serves, each a host and perhaps a
   * port.
   */
  public record MirrorSection(boolean enabled, int port, List<String> registries) {}

  public static Settings defaults() {
    return SettingsSchema.settings(Map.of());
  }

  /**
   * Reads the text of a settings file. What it leaves out keeps its default.
   *
   * @throws SettingsException naming the line and the cause
   */
  public static Settings parse(String toml) {
    return SettingsSchema.settings(SettingsReader.read(toml, SettingsSchema.USER));
  }
}
