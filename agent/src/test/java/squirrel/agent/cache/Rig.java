package squirrel.agent.cache;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;
import static squirrel.agent.rules.Messages.fields;

import java.io.IOException;
import java.net.ConnectException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Call;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Reply;
import squirrel.agent.rules.Messages;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Limits;
import squirrel.agent.store.Store;

/** A cache over a real store, with a clock and a source that the test controls. */
final class Rig implements Source, AutoCloseable {
  static final String FRESH = "Cache-Control: max-age=60";

  final Store store;
  final HttpCache cache;
  final List<Call> fetched = new CopyOnWriteArrayList<>();
  final List<Call> passed = new CopyOnWriteArrayList<>();
  private final AtomicReference<Instant> now = new AtomicReference<>(Messages.NOW);
  private volatile Origin origin = call -> reply(404, "");

  interface Origin {
    Reply answer(Call call) throws IOException;
  }

  /** An answer with its body read. */
  record Got(int status, HttpFields headers, String text, String cacheStatus) {
    static Got of(Answer answer) throws IOException {
      String text = new String(Bodies.readAll(answer.body(), 16 << 20), ISO_8859_1);
      return new Got(
          answer.status(),
          answer.headers(),
          text,
          answer.outcome().cacheStatus().replace("squirrel; ", ""));
    }
  }

  Rig(Path folder) {
    this(folder, Duration.ofSeconds(30));
  }

  /** With {@code patience} for the head of another request's fetch. */
  Rig(Path folder, Duration patience) {
    store = Store.open(folder, () -> new Limits(4 << 20, 1 << 20, 0));
    cache = new HttpCache(store, () -> requireNonNull(now.get()), patience);
  }

  static Reply reply(int status, String body, String... headers) {
    return Reply.fromOrigin(status, fields(headers), Bodies.of(body.getBytes(ISO_8859_1)), true);
  }

  void origin(Origin other) {
    origin = other;
  }

  void originSends(int status, String body, String... headers) {
    origin(call -> reply(status, body, headers));
  }

  void originIsDown() {
    origin(
        call -> {
          throw new ConnectException("connection refused");
        });
  }

  /** Stores a 200 by fetching it, and forgets that fetch. */
  void holds(String body, String... headers) throws IOException {
    originSends(200, body, headers);
    get();
    fetched.clear();
  }

  void advance(long seconds) {
    now.updateAndGet(then -> then.plusSeconds(seconds));
  }

  Answer open(String... headers) throws IOException {
    return cache.serve(Messages.get(headers), this);
  }

  Got get(String... headers) throws IOException {
    return Got.of(open(headers));
  }

  Got send(String method, String... headers) throws IOException {
    return Got.of(cache.serve(Messages.get(headers).withMethod(method), this));
  }

  List<Entry> stored() {
    return store.lookup(Messages.URL.key());
  }

  @Override
  public Found fetch(Call call, @Nullable Entry stale) throws IOException {
    fetched.add(call);
    Reply reply = origin.answer(call);
    return new Found.Passed(
        reply,
        reply.age() == null ? Outcome.forwarded(Outcome.Forward.MISS, null) : Outcome.PEER_HIT);
  }

  @Override
  public Reply pass(Call call) throws IOException {
    passed.add(call);
    return origin.answer(call);
  }

  @Override
  public void close() {
    store.close();
  }
}
