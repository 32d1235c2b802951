package squirrel.agent.origin;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.HopByHop;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reply;
import squirrel.agent.origin.OriginException.Stage;

/** Gets a usable answer from the pool: tries again where that is safe, and resumes a cut body. */
final class RetryingFetcher {
  /** How servers say that they miss a client certificate. */
  private static final Set<Integer> NO_CERTIFICATE = Set.of(400, 495, 496);

  private final OriginPool pool;
  private final OriginTls tls;
  private final NetworkChangeDetector networkChanges;
  private final Executor executor;

  RetryingFetcher(ConnectionOpener opener, OriginTls tls, NetworkChangeDetector networkChanges) {
    this.pool = new OriginPool(opener);
    this.tls = tls;
    this.networkChanges = networkChanges;
    this.executor = opener.executor();
  }

  Reply fetch(OriginRoute route, Call call) throws IOException {
    OriginConnection.Response response = exchange(route, call);
    ResponseHead head = response.head();
    ResumePlan resumption = ResumePlan.of(call, head);
    Body body =
        resumption == null
            ? response.body()
            : new ResumingBody(
                response.body(),
                resumption,
                call.cancellation().detached(),
                again -> exchange(route, again));
    return new Reply(
        head.status(),
        HopByHop.strip(head.headers()),
        body,
        route.guarded(),
        null,
        () -> Provenance.LOCAL,
        false,
        head.doubtful());
  }

  void handshake(OriginRoute route, Call call) throws IOException {
    try {
      pool.connect(route, attempt(call), () -> refuseIfCertificateIsWanted(route));
    } catch (OriginException e) {
      throw blameCertificate(route, e);
    }
  }

  private OriginRequest attempt(Call call) {
    return new OriginRequest(
        call, new Waiter(call.url().host(), call.cancellation(), networkChanges), executor);
  }

  private OriginConnection.Response exchange(OriginRoute route, Call call) throws IOException {
    OriginRequest attempt = attempt(call);
    var policy = new RetryPolicy();
    try (var unused = call.cancellation().onCancel(attempt.waiter::wake)) {
      while (true) {
        try {
          return send(route.after(networkChanges.count()), attempt);
        } catch (OriginException e) {
          OriginException failure = blameCertificate(route, e);
          Optional<Duration> pause = policy.after(failure, RetryPolicy.isSafe(call));
          if (pause.isEmpty() || (attempt.upload != null && !attempt.upload.canBeSentAgain())) {
            throw failure;
          }
          attempt.shunsIdle = true;
          attempt.waiter.connectedFrom(null);
          attempt.waiter.until(() -> null, pause.get());
        }
      }
    }
  }

  private OriginConnection.Response send(OriginRoute route, OriginRequest attempt)
      throws IOException {
    boolean browser = attempt.call.client() == Client.BROWSER;
    // The browser may have a certificate to present, and would then get another answer.
    OriginConnection.Response response =
        pool.send(
            route,
            attempt,
            () -> {
              if (browser) {
                refuseIfCertificateIsWanted(route);
              }
            });
    try {
      check(route, response.head(), browser);
    } catch (OriginException e) {
      response.body().close();
      throw e;
    }
    attempt.waiter.headHasCome();
    return response;
  }

  private void check(OriginRoute route, ResponseHead head, boolean browser) throws OriginException {
    String host = route.host();
    // A client would answer a 407 with the agent's password, and then ask its user for another.
    if (head.status() == HttpStatus.PROXY_AUTHENTICATION_REQUIRED_407) {
      Stage stage = route.upstream() == null || route.tunnelled() ? Stage.SENT : Stage.UNSENT;
      throw new OriginException(Failure.UPSTREAM_PROXY, stage, host, "a proxy asked for a login");
    }
    if (head.status() < HttpStatus.OK_200 || head.status() > 999) {
      throw new OriginException(Failure.MALFORMED, host, "the status was " + head.status());
    }
    if (!head.fits()) {
      throw new OriginException(Failure.MALFORMED, host, "the headers are too large");
    }
    // A browser ignores such a coding. A tool might undo it, if the header could reach it.
    if (!browser && !HopByHop.isPlainlyFramed(head.headers())) {
      throw new OriginException(Failure.MALFORMED, host, "a transfer coding that nobody asked for");
    }
    if (NO_CERTIFICATE.contains(head.status()) && tls.wantsCertificate(route)) {
      throw new OriginException(Failure.CLIENT_CERTIFICATE, host, "it answered " + head.status());
    }
  }

  private void refuseIfCertificateIsWanted(OriginRoute route) throws OriginException {
    if (tls.wantsCertificate(route)) {
      throw new OriginException(Failure.CLIENT_CERTIFICATE, Stage.UNSENT, route.host(), null);
    }
  }

  /** In TLS 1.3 a server misses the certificate only once the handshake seems to have ended. */
  private OriginException blameCertificate(OriginRoute route, OriginException e) {
    boolean ended = e.failure() == Failure.TLS_FAILED || e.failure() == Failure.CUT_OFF;
    return ended && tls.wantsCertificate(route)
        ? new OriginException(Failure.CLIENT_CERTIFICATE, e.stage(), route.host(), null)
        : e;
  }
}
