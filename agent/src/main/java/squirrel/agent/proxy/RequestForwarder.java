package squirrel.agent.proxy;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Settings;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Exchange;
import squirrel.agent.http.Fetcher;
import squirrel.agent.http.Outcome;
import squirrel.agent.origin.Failure;

/** Gets answers from the fetcher and delivers them, or says why there is none. */
final class RequestForwarder {
  private static final Logger LOG = LoggerFactory.getLogger(RequestForwarder.class);

  private final Supplier<Settings> settings;
  private final Fetcher fetcher;
  private final StepAside stepAside;
  private final Recorder recorder;

  RequestForwarder(
      Supplier<Settings> settings, Fetcher fetcher, StepAside stepAside, Recorder recorder) {
    this.settings = settings;
    this.fetcher = fetcher;
    this.stepAside = stepAside;
    this.recorder = recorder;
  }

  /** Answers a hit in memory without blocking, or returns false. */
  boolean answerAtOnce(ClientExchange exchange, Call call) {
    Answer answer = call.body() == null ? fetcher.fetchAtOnce(call) : null;
    if (answer == null) {
      return false;
    }
    var delivery =
        new ResponseWriter(
            exchange, call, exchange.session().observe(call, answer), tellsStatus(call));
    delivery.start(
        Callback.from(
            Callback.InvocationType.NON_BLOCKING,
            () -> finish(exchange, call, delivery, null),
            failure -> finish(exchange, call, delivery, failure)));
    return true;
  }

  /** Answers from wherever the object is, blocking while the client keeps up. */
  CompletionStage<?> answer(ClientExchange exchange, Call call, Executor threads) {
    exchange.watchForDeparture(call);
    try {
      ResponseWriter delivery = prepare(exchange, call, true);
      if (delivery != null) {
        return deliver(exchange, call, delivery, threads);
      }
    } catch (IOException e) {
      if (call.cancellation().isCancelled()) {
        exchange.abandon();
      } else {
        explain(exchange, call, e);
      }
    }
    return CompletableFuture.completedFuture(null);
  }

  private CompletionStage<?> deliver(
      ClientExchange exchange, Call call, ResponseWriter delivery, Executor threads) {
    return delivery.stream(threads)
        .handle(
            (nothing, failure) -> {
              if (failure != null) {
                stepAside.afterCut(call, failure);
              }
              finish(exchange, call, delivery, failure);
              return null;
            });
  }

  /** Null if the client has been told to repeat its request. */
  private @Nullable ResponseWriter prepare(ClientExchange exchange, Call call, boolean mayRetry)
      throws IOException {
    Answer answer = fetcher.fetch(call);
    if (stepAside.afterAnswer(exchange, call, answer)) {
      answer.body().close();
      return null;
    }
    var delivery =
        new ResponseWriter(
            exchange, call, exchange.session().observe(call, answer), tellsStatus(call));
    try {
      delivery.readAhead();
    } catch (IOException | RuntimeException e) {
      answer.body().close();
      if (mayRetry && isWorthAnotherTry(call, answer, e)) {
        return prepare(exchange, call, false);
      }
      throw e;
    }
    return delivery;
  }

  /** For a body that failed before the client saw any of it: a damaged copy, or a cut answer. */
  private static boolean isWorthAnotherTry(Call call, Answer answer, Exception failure) {
    return call.method().equals("GET")
        && call.body() == null
        && !call.cancellation().isCancelled()
        && (answer.outcome().from() != Outcome.From.ORIGIN
            || Failure.of(failure).equals(Optional.of(Failure.CUT_OFF)));
  }

  private void finish(
      ClientExchange exchange, Call call, ResponseWriter delivery, @Nullable Throwable failure) {
    try {
      delivery.close();
      exchange.session().served(delivery.exchange());
      recorder.record(call, delivery.exchange());
    } finally {
      if (failure == null) {
        exchange.succeeded();
      } else {
        LOG.debug(
            "The answer for {} was cut short: {}",
            recorder.mayName(call) ? call.url() : "a page or call",
            Failure.of(failure).map(Failure::token).orElse(failure.getClass().getSimpleName()));
        exchange.abort(failure);
      }
    }
  }

  private void explain(ClientExchange exchange, Call call, IOException cause) {
    if (call.body() instanceof RequestBody body && body.isBroken()) {
      exchange.refuse(
          HttpStatus.BAD_REQUEST_400,
          "Squirrel cannot pass this request on: its body was cut short or wrongly framed.");
      return;
    }
    Failure failure = Failure.of(cause).orElse(null);
    if (recorder.mayName(call)) {
      LOG.info("No answer for {}: {}", call, cause.getMessage());
    }
    if (stepAside.afterFailure(exchange, call, cause)) {
      return;
    }
    Outcome outcome = Outcome.forwarded(Outcome.Forward.MISS, failure);
    if (tellsStatus(call)) {
      exchange.headers().put(ResponseWriter.cacheStatus(outcome));
    }
    recorder.record(
        call,
        new Exchange(
            call.method(), call.url(), call.client(), HttpStatus.BAD_GATEWAY_502, outcome, 0));
    exchange.say(HttpStatus.BAD_GATEWAY_502, "Squirrel: " + cause.getMessage());
  }

  /**
   * Some CDNs expose all headers to every page, which could then learn what the group has loaded.
   */
  private boolean tellsStatus(Call call) {
    return call.client() != Client.BROWSER || settings.get().proxy().debugHeaders();
  }
}
