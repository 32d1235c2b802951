package squirrel.agent.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.Exchange;
import squirrel.agent.http.Fetcher;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Reply;
import squirrel.agent.http.Url;
import squirrel.agent.keys.Authority;
import squirrel.agent.keys.Leaves;
import squirrel.agent.keys.Secret;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.testing.ProxyClient;
import squirrel.agent.testing.TestCa;
import squirrel.agent.testing.TestOrigin;

/**
 * A real proxy in front of a real origin, with no cache between them. {@code cdn.test} is listed,
 * and {@code other.test} is not.
 */
final class Rig implements AutoCloseable {
  final TestOrigin origin = new TestOrigin();
  final List<Exchange> exchanges = new CopyOnWriteArrayList<>();
  final Map<Url, Supplier<Answer>> inMemory = new ConcurrentHashMap<>();
  final Queue<Answer> scripted = new ConcurrentLinkedQueue<>();
  final AtomicInteger reshakes = new AtomicInteger();
  final ProxyServer proxy;
  final Secret secret;
  volatile Instant now = Instant.now();
  volatile Settings settings;

  private final Path keys;
  private final Authority authority;
  private final OriginClient client = new OriginClient(() -> settings);

  Rig(Path keys) throws IOException {
    this(keys, "port = 0");
  }

  Rig(Path keys, String proxySettings) throws IOException {
    this.keys = keys;
    configure(proxySettings);
    Sites sites = Sites.of(settings).withLearned(Set.of("repo.test"));
    authority =
        Authority.open(
            keys, Authority.Use.BROWSERS, List.of(TestOrigin.HOST, "other.test", "repo.test"));
    secret = Secret.open(keys);
    proxy =
        new ProxyServer(
            () -> settings,
            () -> sites,
            new Passing(),
            client,
            new Leaves(authority, InstantSource.system()),
            secret,
            exchanges::add,
            () -> now);
    proxy.start();
  }

  void configure(String proxySettings) {
    settings =
        Settings.parse(
            """
            [proxy]
            %s
            [sites]
            add = ["cdn.test"]
            [origin]
            resolve = { "cdn.test" = "127.0.0.1", "other.test" = "127.0.0.1", "repo.test" = "127.0.0.1" }
            ca_file = '%s'
            """
                .formatted(proxySettings, TestCa.shared().pemFile()));
  }

  /** Trusts the proxy's CA alone, so a handshake succeeds only where the proxy ends TLS. */
  ProxyClient tool() {
    return at(proxy.port());
  }

  ProxyClient at(int port) {
    return new ProxyClient(port, secret.header(), TestCa.trusting(authority.pem()));
  }

  /** Trusts the origins' CA alone, so a handshake succeeds only through a blind tunnel. */
  ProxyClient pinning(int port) throws IOException {
    return new ProxyClient(port, secret.header(), TestCa.shared().clientContext());
  }

  BrowserPort browserPort() throws IOException {
    return proxy.openBrowserPort(reshakes::incrementAndGet);
  }

  ProxyClient browser() throws IOException {
    return at(browserPort().port());
  }

  /** Runs real curl, which speaks HTTP/2, and returns what it printed and its exit code. */
  String curl(String... arguments) throws IOException, InterruptedException {
    Path root = Files.writeString(keys.resolve("root.pem"), authority.pem());
    String address = "http://squirrel:" + secret.password() + "@127.0.0.1:" + proxy.port();
    List<String> command =
        new ArrayList<>(
            List.of(
                "curl",
                "-q",
                "-s",
                "-g",
                "--path-as-is",
                "--max-time",
                "60",
                "--noproxy",
                "",
                "--proxy",
                address,
                "--cacert",
                root.toString()));
    command.addAll(List.of(arguments));
    Process curl = new ProcessBuilder(command).redirectErrorStream(true).start();
    return new String(curl.getInputStream().readAllBytes(), UTF_8) + " exit=" + curl.waitFor();
  }

  static Answer hit(int status, Body body, String... headers) {
    return new Answer(status, TestOrigin.fields(headers), body, Outcome.LOCAL_HIT, true);
  }

  @Override
  public void close() {
    proxy.close();
    client.close();
    origin.close();
  }

  private final class Passing implements Fetcher {
    @Override
    public Answer fetch(Call call) throws IOException {
      Answer next = scripted.poll();
      if (next != null) {
        return next;
      }
      Reply reply = client.fetch(call);
      return new Answer(
          reply.status(),
          reply.headers(),
          reply.body(),
          Outcome.forwarded(Outcome.Forward.URI_MISS, null),
          true);
    }

    @Override
    public @Nullable Answer fetchAtOnce(Call call) {
      return inMemory.getOrDefault(call.url(), () -> null).get();
    }
  }
}
