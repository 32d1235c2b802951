package squirrel.agent.config;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Range;
import com.google.common.net.HostAndPort;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.scheme.Scheme;
import squirrel.protocol.spread.Spread;

/** The table of all settings, with their defaults. */
final class SettingsSchema {
  private static final Map<String, Setting<?>> DECLARED = new LinkedHashMap<>();
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private static final Setting<Integer> PROXY_PORT = port("proxy.port", 7380);
  private static final Setting<Boolean> AUTH = flag("proxy.auth", true);
  private static final Setting<Boolean> DEBUG_HEADERS = flag("proxy.debug_headers", false);

  private static final Setting<Range<Long>> SIZE =
      declare("cache.size", NODES.textNode("auto"), SettingsSchema::cacheSize);
  private static final Setting<Long> MEMORY = size("cache.memory", "32MB");
  private static final Setting<Long> RESERVE = size("cache.reserve", "1GB");

  private static final Setting<List<String>> ADD = list("sites.add", SiteName::parse);
  private static final Setting<List<String>> REMOVE = list("sites.remove", SiteName::parse);
  private static final Setting<List<String>> QUERY = list("sites.share_query", SiteName::parse);
  private static final Setting<List<String>> CONTENT = list("sites.share_content", SiteName::parse);
  private static final Setting<Boolean> PLAIN_HTTP = flag("sites.plain_http", false);
  private static final Setting<Reach> REACH = choice("sites.reach", Reach.LISTED);
  private static final Setting<List<String>> NEVER = list("sites.never", SiteName::domain);

  private static final Setting<List<String>> GROUP_SITES = list("sites.group", SiteName::parse);
  private static final Setting<Boolean> FOLLOW_GROUP = flag("sites.follow_group", false);

  private static final Setting<String> NAME = text("peers.name", "", Values::memberName);
  private static final Setting<Optional<InetAddress>> ADDRESS =
      text("peers.address", "auto", Addresses::ownOrAuto);
  private static final Setting<Integer> PEER_PORT = port("peers.port", 7381);
  private static final Setting<Boolean> MDNS = flag("peers.mdns", true);
  private static final Setting<List<HostAndPort>> SEEDS = list("peers.seeds", Addresses::seed);
  private static final Setting<Scheme> SCHEME = choice("peers.scheme", Scheme.AUTO);
  private static final Setting<Long> UPLOAD_RATE =
      declare("peers.upload_rate", NODES.numberNode(0), Values::rate);
  private static final Setting<Integer> MAX_UPLOADS = whole("peers.max_uploads", 32, 1, 1024);
  private static final Setting<Integer> PATIENCE = whole("peers.patience_ms", 250, 10, 60_000);

  private static final Setting<List<Cidr>> NETWORKS = list("origin.private_networks", Cidr::parse);
  private static final Setting<Map<String, InetAddress>> RESOLVE =
      declare("origin.resolve", NODES.objectNode(), Addresses::byName);
  private static final Setting<Optional<Path>> CA_FILE = text("origin.ca_file", "", Values::path);
  private static final Setting<Optional<URI>> UPSTREAM = text("origin.proxy", "", Addresses::proxy);

  private static final Setting<VerifyMode> MODE = choice("verify.mode", VerifyMode.GUARDED);
  private static final Setting<Double> RATE =
      declare("verify.rate", NODES.numberNode(0.02), Values::share);

  private static final Setting<Boolean> SHEDDING = flag("spread.shedding", true);
  private static final Setting<Integer> SHED_RATE = whole("spread.shed_rate", 4, 1, 100_000);
  private static final Setting<Integer> MODULO = whole("spread.modulo_radius", 0, 0, 16);
  private static final Setting<Integer> LOOKAROUND = whole("spread.lookaround", 0, 0, 2);
  private static final Setting<Boolean> ANYCAST = flag("spread.anycast", false);
  private static final Setting<Boolean> INVALIDATION = flag("spread.invalidation", true);
  private static final Setting<Boolean> CHUNKING = flag("spread.chunking", true);
  private static final Setting<Boolean> MISS_AVOIDANCE = flag("spread.miss_avoidance", false);
  private static final Setting<Boolean> PRELOAD = flag("spread.preload", false);
  private static final Setting<Long> PRELOAD_BUDGET = size("spread.preload_budget", "8MB");

  private static final Setting<LogLevel> LEVEL = choice("log.level", LogLevel.INFO);

  private static final Setting<Boolean> METRICS = flag("metrics.enabled", false);
  private static final Setting<Integer> METRICS_PORT = port("metrics.port", 7382);

  private static final Setting<List<String>> EXTENSION_IDS =
      list("browsers.extension_ids", Values::extensionId);

  private static final Setting<Integer> STAY_HOURS = whole("exec.stay_hours", 10, 0, 168);

  private static final Setting<Boolean> MIRROR = flag("mirror.enabled", false);
  private static final Setting<Integer> MIRROR_PORT = whole("mirror.port", 7383, 1, 65_535);
  private static final Setting<List<String>> REGISTRIES =
      declare(
          "mirror.registries",
          NODES.arrayNode().add("docker.io").add("ghcr.io").add("quay.io").add("registry.k8s.io"),
          value -> Values.list(value, SiteName::withPort));

  /** What a user's file may hold, by name. */
  static final Map<String, Setting<?>> USER = ImmutableMap.copyOf(DECLARED);

  static final Setting<List<String>> LOCK = list("admin.lock", Locks::checkName);
  static final Setting<String> GROUP_CODE = text("admin.group_code", "", code -> code);
  static final Setting<List<NodeId>> KEEPERS = list("admin.keepers", Values::nodeId);

  /** What the machine-wide file may hold, by name. */
  static final Map<String, Setting<?>> MACHINE = ImmutableMap.copyOf(DECLARED);

  private SettingsSchema() {}

  /** The settings that checked {@code values} amount to. */
  static Settings settings(Map<String, JsonNode> v) {
    return new Settings(
        new Settings.ProxySection(PROXY_PORT.in(v), AUTH.in(v), DEBUG_HEADERS.in(v)),
        new Settings.CacheSection(
            SIZE.in(v).lowerEndpoint(), MEMORY.in(v), RESERVE.in(v), SIZE.in(v).upperEndpoint()),
        new Settings.SitesSection(
            ADD.in(v),
            REMOVE.in(v),
            QUERY.in(v),
            CONTENT.in(v),
            PLAIN_HTTP.in(v),
            REACH.in(v),
            NEVER.in(v),
            GROUP_SITES.in(v),
            FOLLOW_GROUP.in(v)),
        peers(v),
        new Settings.OriginSection(NETWORKS.in(v), RESOLVE.in(v), CA_FILE.in(v), UPSTREAM.in(v)),
        new Settings.VerifySection(MODE.in(v), RATE.in(v)),
        spread(v),
        new Settings.LogSection(LEVEL.in(v)),
        new Settings.MetricsSection(METRICS.in(v), METRICS_PORT.in(v)),
        new Settings.BrowsersSection(EXTENSION_IDS.in(v)),
        new Settings.ExecSection(Duration.ofHours(STAY_HOURS.in(v))),
        new Settings.MirrorSection(MIRROR.in(v), MIRROR_PORT.in(v), REGISTRIES.in(v)));
  }

  private static Settings.PeersSection peers(Map<String, JsonNode> v) {
    return new Settings.PeersSection(
        ADDRESS.in(v),
        PEER_PORT.in(v),
        MDNS.in(v),
        SEEDS.in(v),
        SCHEME.in(v),
        UPLOAD_RATE.in(v),
        MAX_UPLOADS.in(v),
        Duration.ofMillis(PATIENCE.in(v)),
        NAME.in(v));
  }

  private static Spread spread(Map<String, JsonNode> v) {
    return new Spread(
        SHEDDING.in(v),
        SHED_RATE.in(v),
        MODULO.in(v),
        LOOKAROUND.in(v),
        ANYCAST.in(v),
        INVALIDATION.in(v),
        CHUNKING.in(v),
        MISS_AVOIDANCE.in(v),
        PRELOAD.in(v),
        PRELOAD_BUDGET.in(v));
  }

  /** The least and the most, between which the size follows the free disk. */
  private static Range<Long> cacheSize(JsonNode value) {
    return value.isTextual() && Ascii.equalsIgnoreCase(Values.text(value), "auto")
        ? Range.closed(2L << 30, 50L << 30)
        : Range.singleton(Values.size(value));
  }

  private static Setting<Boolean> flag(String name, boolean fallback) {
    return declare(name, NODES.booleanNode(fallback), Values::flag);
  }

  private static Setting<Integer> port(String name, int fallback) {
    return whole(name, fallback, 0, 65_535);
  }

  private static Setting<Integer> whole(String name, int fallback, int least, int most) {
    return declare(name, NODES.numberNode(fallback), value -> Values.whole(value, least, most));
  }

  private static Setting<Long> size(String name, String fallback) {
    return declare(name, NODES.textNode(fallback), Values::size);
  }

  private static <E extends Enum<E>> Setting<E> choice(String name, E fallback) {
    Class<E> type = fallback.getDeclaringClass();
    return text(name, Values.spelling(fallback), typed -> Values.choice(typed, type));
  }

  private static <T> Setting<T> text(String name, String fallback, Function<String, T> parser) {
    return declare(name, NODES.textNode(fallback), value -> parser.apply(Values.text(value)));
  }

  private static <T> Setting<List<T>> list(String name, Function<String, T> parser) {
    return declare(name, NODES.arrayNode(), value -> Values.list(value, parser));
  }

  private static <T> Setting<T> declare(
      String name, JsonNode fallback, Function<JsonNode, T> reader) {
    var setting = new Setting<>(name, fallback, reader);
    DECLARED.put(name, setting);
    return setting;
  }
}
