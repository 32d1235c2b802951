package squirrel.agent.cache;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Reply;
import squirrel.agent.rules.ByteRange;
import squirrel.agent.rules.Conditions;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.Ranges;
import squirrel.agent.rules.Validation;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.store.Store;
import squirrel.agent.store.Write;

/** Turns a whole response into what one client asked for: all of it, its head, a 304 or ranges. */
final class Answers {
  /** When the client needs no body, a download up to this size is still finished and stored. */
  private static final long MAX_UNWATCHED_BYTES = 8L << 20;

  private static final Duration MAX_UNWATCHED_TIME = Duration.ofSeconds(30);

  private final Store store;
  private final InstantSource clock;
  private final CacheLookup retrieval;

  Answers(Store store, InstantSource clock, CacheLookup retrieval) {
    this.retrieval = retrieval;
    this.store = store;
    this.clock = clock;
  }

  /** Takes over the result: the answer's body is all that is left to close. */
  Answer of(CacheQuery query, CacheResult result) throws UnreadableCopyException {
    Call call = query.call();
    Found found = result.found();
    if (found instanceof Found.Stored stored) {
      Entry entry = stored.entry();
      try {
        return fromEntry(
            query, entry, bodiless(entry.head(), entry.length(), result.asSent(), found.outcome()));
      } catch (IOException e) {
        throw new UnreadableCopyException(entry, e);
      }
    } else if (found instanceof Found.Writing writing) {
      try (Write write = writing.write()) {
        long length = write.length();
        return fromWrite(
            call, write, length, bodiless(write.head(), length, result.asSent(), found.outcome()));
      }
    }
    return fromReply(call, ((Found.Passed) found).reply(), found.outcome());
  }

  /** Null unless the body is in memory. */
  @Nullable Answer atOnce(Call call, Entry entry) {
    Body body = store.openAtOnce(entry);
    if (body == null) {
      return null;
    }
    Answer whole = bodiless(entry.head(), entry.length(), null, Outcome.LOCAL_HIT);
    if (isNotModified(call, whole)) {
      body.close();
      return notModified(whole);
    }
    return withBody(whole, body);
  }

  private Answer bodiless(Head head, long length, @Nullable HttpFields asSent, Outcome outcome) {
    HttpFields headers =
        asSent == null
            ? ParsedHead.of(head).headers(head, length, clock.instant())
            : AnswerFields.whole(head.status(), HttpFields.build(asSent), length);
    return new Answer(head.status(), headers, Bodies.empty(), outcome, head.provenance().vouched());
  }

  private Answer fromEntry(CacheQuery query, Entry entry, Answer whole) throws IOException {
    Call call = query.call();
    if (isNotModified(call, whole)) {
      return notModified(whole);
    } else if (call.method().equals("HEAD")) {
      return whole;
    }
    List<ByteRange> ranges = ranges(call, whole, entry.length()).orElse(null);
    // A coding is of the whole body, and multipart has no way to say so.
    if (ranges == null
        || (ranges.size() > 1 && whole.headers().contains(HttpHeader.CONTENT_ENCODING))) {
      return withBody(whole, new MendingBody(store, entry, retrieval, query));
    } else if (ranges.isEmpty()) {
      return changed(
          whole,
          HttpStatus.RANGE_NOT_SATISFIABLE_416,
          AnswerFields.unsatisfiable(whole.headers(), entry.length()),
          whole.body());
    } else if (ranges.size() == 1) {
      ByteRange range = ranges.get(0);
      return partial(
          whole, range, entry.length(), store.open(entry, range.first(), range.length()));
    }
    MultipartBody parts = new MultipartBody(store, entry, ranges);
    return changed(
        whole,
        HttpStatus.PARTIAL_CONTENT_206,
        AnswerFields.multipart(whole.headers(), parts),
        parts);
  }

  private Answer fromWrite(Call call, Write write, long length, Answer whole) {
    if (!isNotModified(call, whole)) {
      return streamed(call, whole, write.drivingReader(), length);
    }
    if (length <= MAX_UNWATCHED_BYTES) {
      Write claim = write.retain();
      var unused =
          claim
              .done()
              .copy()
              .orTimeout(MAX_UNWATCHED_TIME.toMillis(), MILLISECONDS)
              .whenComplete((entry, failure) -> claim.close());
    }
    return notModified(whole);
  }

  private Answer fromReply(Call call, Reply reply, Outcome outcome) {
    Duration age = reply.age();
    HttpFields headers =
        age == null
            ? reply.headers()
            : AnswerFields.whole(
                reply.status(),
                HttpFields.build(reply.headers())
                    .put(HttpHeader.AGE, Freshness.plausible(age).toSeconds()),
                reply.body().length());
    Answer whole =
        new Answer(
            reply.status(), headers, Bodies.empty(), outcome, reply.provenance().get().vouched());
    if (Validation.hasValidator(headers) && isNotModified(call, whole)) {
      reply.body().close();
      return notModified(whole);
    }
    return streamed(call, whole, reply.body(), reply.body().length());
  }

  /** A body that is still arriving can serve only the range that is all of it. */
  private Answer streamed(Call call, Answer whole, Body body, long length) {
    ByteRange all = new ByteRange(0, length - 1);
    boolean asksForAll =
        length > 0 && ranges(call, whole, length).equals(Optional.of(List.of(all)));
    return asksForAll ? partial(whole, all, length, body) : withBody(whole, body);
  }

  private boolean isNotModified(Call call, Answer whole) {
    return Conditions.presentIn(call.headers())
        && HttpStatus.isSuccess(whole.status())
        && Conditions.notModified(call.headers(), whole.headers(), clock.instant());
  }

  private Optional<List<ByteRange>> ranges(Call call, Answer whole, long length) {
    String range = call.headers().get(HttpHeader.RANGE);
    return range != null
            && whole.status() == HttpStatus.OK_200
            && Conditions.allowsRange(call.headers(), whole.headers(), clock.instant())
        ? Ranges.parse(range, length)
        : Optional.empty();
  }

  private static Answer notModified(Answer whole) {
    return changed(
        whole,
        HttpStatus.NOT_MODIFIED_304,
        AnswerFields.notModified(whole.headers()),
        whole.body());
  }

  private static Answer partial(Answer whole, ByteRange range, long total, Body body) {
    return changed(
        whole,
        HttpStatus.PARTIAL_CONTENT_206,
        AnswerFields.range(whole.headers(), range, total),
        body);
  }

  private static Answer withBody(Answer whole, Body body) {
    return changed(whole, whole.status(), whole.headers(), body);
  }

  private static Answer changed(Answer whole, int status, HttpFields headers, Body body) {
    return new Answer(status, headers, body, whole.outcome(), whole.vouched());
  }
}
