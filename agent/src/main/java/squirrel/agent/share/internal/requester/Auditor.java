package squirrel.agent.share.internal.requester;

import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.Settings;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.Cancellation;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reply;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.rules.Statuses;
import squirrel.agent.share.internal.common.ActiveDownloads;
import squirrel.agent.share.internal.common.Invalidator;
import squirrel.agent.share.internal.common.ObjectNames;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.common.Testimony;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.share.rules.Way;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.store.Store;
import squirrel.agent.verify.BadCopyException;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Evidence;
import squirrel.agent.verify.Fault;
import squirrel.agent.verify.HashCheck;
import squirrel.agent.verify.Sealed;
import squirrel.agent.verify.Statement;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectKey;

/**
 * Compares a share of the copies that nothing vouched for with the origin's, and finds out who
 * lied.
 */
public record Auditor(
    Supplier<Settings> settings,
    Store store,
    OriginClient origin,
    InstantSource clock,
    Conduct conduct,
    SharedStore copies,
    ActiveDownloads downloads,
    ObjectNames names,
    Invalidator invalidator,
    Executor samples,
    Executor upkeep) {
  private static final Logger LOG = LoggerFactory.getLogger(Auditor.class);

  private static final Duration DEADLINE = Duration.ofMinutes(10);

  /** Of a longer body, one stretch is compared. All of it is fetched only if that differs. */
  private static final long WHOLE_UP_TO = 8 << 20;

  private static final int STRETCH = 1 << 20;

  /** What the origin sent: its head, and the SHA-256 of its body as sent and as decoded. */
  private record Seen(Head head, boolean shareable, Digest sent, Digest decoded) {}

  /** Called for each use of a copy that nothing vouches for. Never blocks. */
  public void perhapsSample(Call call) {
    if (ThreadLocalRandom.current().nextDouble() < settings.get().verify().rate()) {
      Form.of(call)
          .ifPresent(
              form ->
                  downloads.afterEnd(
                      call.url().key(), () -> inBackground(call, get -> sample(get, form))));
    }
  }

  /**
   * A copy contradicted a digest from the origin or the URL: drops it, and finds out whether it was
   * a lie.
   */
  void investigate(SharedRequest wanted, Sealed sealed) {
    Statement signed = sealed.statement();
    upkeep.execute(
        () -> {
          invalidator.everywhere(wanted.name(), signed.digest());
          // An encoded body is gone by now, and two encodings of one file may differ.
          if (Claims.codingOf(signed.fields()).isEmpty()) {
            inBackground(
                wanted.call(),
                get -> {
                  Seen seen = fetch(get, wanted.form());
                  if (!seen.decoded().equals(signed.digest())) {
                    accuse(get, wanted.form(), sealed, seen);
                  }
                });
          }
        });
  }

  private interface Task {
    void run(Call get) throws IOException;
  }

  /** With the client's own headers, since an origin may give other bytes to anybody else. */
  private void inBackground(Call call, Task task) {
    Call get = SharedRequest.wholeBody(call);
    samples.execute(
        () -> {
          try {
            task.run(get.withCancellation(Cancellation.after(DEADLINE)));
          } catch (IOException e) {
            LOG.debug("Could not compare {} with the origin: {}", get.url(), e.getMessage());
          }
        });
  }

  private void sample(Call get, Form form) throws IOException {
    ObjectKey key = get.url().key();

    Entry copy =
        store.lookup(key).stream()
            .filter(
                entry ->
                    SharedStore.answers(entry.head(), form, true)
                        && !entry.head().provenance().vouched())
            .findFirst()
            .orElse(null);
    if (copy == null) {
      return;
    }
    if (copy.length() > WHOLE_UP_TO && !differsInPart(get, copy)) {
      conduct.countSample();
      return;
    }
    Seen seen = fetch(get, form);
    conduct.countSample();
    boolean sameHead =
        seen.shareable()
            && seen.head().status() == copy.head().status()
            && Objects.equals(
                seen.head().headers().get(HttpHeader.LOCATION),
                copy.head().headers().get(HttpHeader.LOCATION));
    if (sameHead
        && seen.sent().equals(copy.digest())
        && seen.head().variant().equals(copy.head().variant())) {
      store.update(
          copy,
          seen.head()
              .withProvenance(
                  names
                      .of(copy.head())
                      .mark(
                          new Testimony(
                                  true,
                                  List.of(),
                                  Testimony.of(copy.head().provenance()).statements())
                              .onto(Provenance.OWN_SHARED))));
      return;
    }
    boolean sameBody = seen.decoded().equals(decoded(copy));
    if (!sameHead || !sameBody) {
      LOG.info("The group's copy of {} differs from the origin's, and is dropped", get.url());
      invalidator.everywhere(names.of(copy.head()), copy.digest());
      Optional<Sealed> sealed = copies.received(copy.head());
      if (!sameBody && sealed.isPresent()) {
        accuse(get, form, sealed.get(), seen);
      }
    }
  }

  /** Compares a stretch at a random place, or the first one where the origin sends no ranges. */
  private boolean differsInPart(Call get, Entry copy) throws IOException {
    long first = ThreadLocalRandom.current().nextLong(copy.length() - STRETCH + 1);
    HttpFields ranged =
        HttpFields.build(get.headers())
            .put(HttpHeader.RANGE, "bytes=" + first + "-" + (first + STRETCH - 1));
    Reply reply = origin.fetchGuarded(get.withHeaders(ranged));
    try (InputStream theirs = Bodies.stream(reply.body())) {
      long at = reply.status() == HttpStatus.PARTIAL_CONTENT_206 ? first : 0;
      return !Arrays.equals(
          theirs.readNBytes(STRETCH), Bodies.readAll(store.openOnce(copy, at, STRETCH), STRETCH));
    }
  }

  /**
   * Blames a signer only for the origin's present version, and only if the origin sends the same
   * again.
   */
  private void accuse(Call get, Form form, Sealed sealed, Seen seen) throws IOException {
    if (seen.head().status() != HttpStatus.OK_200
        || sealed.statement().status() != HttpStatus.OK_200) {
      return;
    }
    boolean namedByUrl = Claims.inUrl(get.url()).sha256().equals(Optional.of(seen.decoded()));
    Optional<NodeId> suspect =
        namedByUrl
            ? Optional.of(sealed.fetcher().signer())
            : Evidence.suspect(sealed, seen.head().headers(), clock.instant());
    if (suspect.isPresent() && (namedByUrl || fetch(get, form).decoded().equals(seen.decoded()))) {
      conduct.caught(suspect.get(), Fault.FORGERY);
    }
  }

  private Seen fetch(Call get, Form form) throws IOException {
    Instant sent = clock.instant();
    Reply reply = origin.fetchGuarded(get);
    MessageDigest hash = Digest.hasher();
    try (Body body = Bodies.tapped(reply.body(), hash::update)) {
      if (Statuses.isOutage(reply.status()) || reply.status() == HttpStatus.TOO_MANY_REQUESTS_429) {
        throw new IOException("the origin answered " + reply.status());
      }
      Head head = copies.headOf(get, form, reply, sent);
      Digest decoded = HashCheck.decodedDigest(Claims.codingOf(head.headers()), body);
      boolean shareable =
          !reply.doubtful()
              && Shareability.ofOwn(
                      get, new Way.Shared(form, true), reply.status(), reply.headers(), sent)
                  .isEmpty();
      return new Seen(head, shareable, Digest.fromBytes(hash.digest()), decoded);
    }
  }

  /** A copy that cannot be decoded keeps its own digest, which then matches nothing. */
  private Digest decoded(Entry copy) throws IOException {
    try {
      String coding = Claims.codingOf(copy.head().headers());
      return coding.isEmpty()
          ? copy.digest()
          : HashCheck.decodedDigest(coding, store.openOnce(copy, 0, copy.length()));
    } catch (BadCopyException e) {
      conduct.count(e.fault());
      return copy.digest();
    }
  }
}
