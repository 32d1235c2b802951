package squirrel.agent.proxy;

import java.io.IOException;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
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
final class Front extends Handler.Abstract.NonBlocking {
  private static final Logger LOG = LoggerFactory.getLogger(Front.class);
  private static final int MAX_WAITING = 4096;

  /** Work that may block, and finishes the response. */
  private interface Job {
    void run() throws IOException;
  }

  private final Supplier<Settings> settings;
  private final Secret secret;
  private final Requests requests;
  private final Tunnels tunnels;
  private final QueuedThreadPool workers;

  Front(
      Supplier<Settings> settings,
      Secret secret,
      Requests requests,
      Tunnels tunnels,
      QueuedThreadPool workers) {
    this.settings = settings;
    this.secret = secret;
    this.requests = requests;
    this.tunnels = tunnels;
    this.workers = workers;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    var visit = new Visit(request, response, callback);
    Url url;
    try {
      url = visit.url();
    } catch (IllegalArgumentException e) {
      visit.refuse(
          HttpStatus.BAD_REQUEST_400,
          "Squirrel cannot pass this request on: " + e.getMessage() + ".");
      return true;
    }
    Intercepted tls = visit.tls();
    if (tls == null && !admits(request)) {
      turnAway(visit, url);
    } else if (visit.isConnect()) {
      dispatch(visit, () -> tunnels.connect(visit, url));
    } else if (tls != null && !visit.isAddressedTo(tls.host())) {
      visit.refuse(
          HttpStatus.MISDIRECTED_REQUEST_421, "This connection is for " + tls.host() + " alone.");
    } else {
      route(visit, url);
    }
    return true;
  }

  private void route(Visit visit, Url url) {
    if (url.host().equals(Authority.PROBE)) {
      visit.say(HttpStatus.OK_200, "Squirrel is here.");
    } else if (visit.isWebSocket()) {
      dispatch(visit, () -> tunnels.upgrade(visit, visit.call(url)));
    } else {
      Call call = visit.call(url);
      if (!requests.answerAtOnce(visit, call)) {
        dispatch(visit, () -> requests.answer(visit, call));
      }
    }
  }

  private boolean admits(Request request) {
    return !settings.get().proxy().auth()
        || secret.admits(request.getHeaders().get(HttpHeader.PROXY_AUTHORIZATION));
  }

  /**
   * Chromium forgets the password when its data is cleared, and then fails images on a 407 without
   * asking the extension. A reset instead sends the page direct.
   */
  private static void turnAway(Visit visit, Url url) {
    boolean forgot = visit.port().client() == Client.BROWSER && !url.host().equals(Authority.PROBE);
    if (forgot && visit.isConnect()) {
      visit.sendDirect();
      return;
    }
    if (forgot) {
      visit.port().reshake();
    }
    visit.headers().put(HttpHeader.PROXY_AUTHENTICATE, "Basic realm=\"Squirrel\"");
    visit.say(
        HttpStatus.PROXY_AUTHENTICATION_REQUIRED_407,
        "This proxy needs its owner's password. Run the command through `squirrel exec --`, or take the settings that `squirrel env` prints.");
  }

  private void dispatch(Visit visit, Job job) {
    if (workers.getQueueSize() < MAX_WAITING) {
      workers.execute(() -> run(visit, job));
    } else {
      visit.busy();
    }
  }

  private static void run(Visit visit, Job job) {
    try {
      job.run();
    } catch (IOException e) {
      visit.abort(e);
    } catch (RuntimeException | Error e) {
      LOG.error("A request failed", e);
      visit.abort(e);
    }
  }
}
