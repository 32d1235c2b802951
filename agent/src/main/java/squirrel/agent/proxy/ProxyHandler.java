package squirrel.agent.proxy;

import java.io.IOException;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Settings;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Url;
import squirrel.agent.keys.Authority;
import squirrel.agent.keys.Secret;

/**
 * The first to see each request: admits or refuses it, answers it at once if it can, and else gives
 * it to a worker. Never blocks.
 */
final class ProxyHandler extends Handler.Abstract.NonBlocking {
  private static final Logger LOG = LoggerFactory.getLogger(ProxyHandler.class);

  /** Work that may block, and finishes the response. */
  private interface Job {
    void run() throws IOException;
  }

  private final Supplier<Settings> settings;
  private final Secret secret;
  private final RequestForwarder requests;
  private final ConnectHandler tunnels;
  private final RequestSlots workers;

  ProxyHandler(
      Supplier<Settings> settings,
      Secret secret,
      RequestForwarder requests,
      ConnectHandler tunnels,
      RequestSlots workers) {
    this.settings = settings;
    this.secret = secret;
    this.requests = requests;
    this.tunnels = tunnels;
    this.workers = workers;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    var exchange = new ClientExchange(request, response, callback);
    Url url;
    try {
      url = exchange.url();
    } catch (IllegalArgumentException e) {
      exchange.refuse(
          HttpStatus.BAD_REQUEST_400,
          "Squirrel cannot pass this request on: " + e.getMessage() + ".");
      return true;
    }
    Intercepted tls = exchange.tls();
    if (tls == null && !admits(request)) {
      turnAway(exchange, url);
    } else if (exchange.isConnect()) {
      dispatch(exchange, url, () -> tunnels.connect(exchange, url));
    } else if (tls != null && !exchange.isAddressedTo(tls.host())) {
      exchange.refuse(
          HttpStatus.MISDIRECTED_REQUEST_421, "This connection is for " + tls.host() + " alone.");
    } else {
      route(exchange, url);
    }
    return true;
  }

  private void route(ClientExchange exchange, Url url) {
    if (url.host().equals(Authority.PROBE)) {
      answerProbe(exchange, url);
    } else if (exchange.isWebSocket()) {
      dispatch(exchange, url, () -> tunnels.upgrade(exchange, exchange.call(url)));
    } else {
      Call call = exchange.call(url);
      if (!requests.answerAtOnce(exchange, call)) {
        submit(exchange, url, threads -> requests.answer(exchange, call, threads));
      }
    }
  }

  /**
   * The add-on keeps a mark in the browser's cache, and knows from a new one that it was cleared.
   */
  private static void answerProbe(ClientExchange exchange, Url url) {
    if (url.target().equals("/mark")) {
      exchange.headers().put(HttpHeader.CACHE_CONTROL, "max-age=31536000");
      exchange.headers().put(HttpHeader.CONTENT_TYPE, "text/plain");
      Content.Sink.write(exchange.response(), true, UUID.randomUUID().toString(), exchange);
    } else {
      exchange.say(HttpStatus.OK_200, "Squirrel is here.");
    }
  }

  private boolean admits(Request request) {
    String header = request.getHeaders().get(HttpHeader.PROXY_AUTHORIZATION);
    return !settings.get().proxy().auth()
        || secret.admits(header)
        || secret.admits(Port.of(request).sessions().password(header));
  }

  /**
   * Chromium forgets the password when its data is cleared, and then fails images on a 407 without
   * asking the extension. A reset instead sends the page direct.
   */
  private static void turnAway(ClientExchange exchange, Url url) {
    boolean forgot =
        exchange.port().client() == Client.BROWSER && !url.host().equals(Authority.PROBE);
    if (forgot && exchange.isConnect()) {
      exchange.sendDirect();
      return;
    }
    if (forgot) {
      exchange.port().reshake();
    }
    exchange.headers().put(HttpHeader.PROXY_AUTHENTICATE, "Basic realm=\"Squirrel\"");
    exchange.say(
        HttpStatus.PROXY_AUTHENTICATION_REQUIRED_407,
        "This proxy needs its owner's password. Run the command through `squirrel exec --`, or take the settings that `squirrel env` prints.");
  }

  private void dispatch(ClientExchange exchange, Url url, Job job) {
    submit(
        exchange,
        url,
        threads -> {
          try {
            job.run();
          } catch (IOException e) {
            exchange.abort(e);
          }
          return CompletableFuture.completedFuture(null);
        });
  }

  private void submit(ClientExchange exchange, Url url, RequestSlots.Job job) {
    if (!workers.submit(url.host(), threads -> run(exchange, job, threads))) {
      exchange.busy();
    }
  }

  private static CompletionStage<?> run(
      ClientExchange exchange, RequestSlots.Job job, Executor threads) {
    CompletionStage<?> result;
    try {
      result = job.run(threads);
    } catch (RuntimeException | Error e) {
      result = CompletableFuture.failedFuture(e);
    }
    return result.whenComplete(
        (nothing, failure) -> {
          if (failure != null) {
            LOG.error("A request failed", failure);
            exchange.abort(failure);
          }
        });
  }
}
