package squirrel.agent.share;

import java.io.IOException;
import java.time.InstantSource;
import java.util.Optional;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpMethod;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.HttpCache;
import squirrel.agent.cache.Source;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.config.VerifyMode;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Call;
import squirrel.agent.http.Fetcher;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Reply;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.rules.Invalidation;
import squirrel.agent.rules.internal.Retries;
import squirrel.agent.share.internal.common.NegativeCache;
import squirrel.agent.share.internal.requester.LocalSource;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.rules.Ways;
import squirrel.agent.verify.Need;
import squirrel.agent.verify.PeerHeaders;

/** What the proxy calls: the cache, with the group and the origin behind it. */
public final class Gateway implements Fetcher {
  private final Supplier<Settings> settings;
  private final Supplier<Sites> sites;
  private final HttpCache cache;
  private final OriginClient origin;
  private final NegativeCache negativeCache;
  private final Supplier<@Nullable GroupSession> current;
  private final InstantSource clock;
  private final Retries retries = new Retries();

  Gateway(
      Supplier<Settings> settings,
      Supplier<Sites> sites,
      HttpCache cache,
      OriginClient origin,
      NegativeCache negativeCache,
      Supplier<@Nullable GroupSession> current,
      InstantSource clock) {
    this.clock = clock;
    this.settings = settings;
    this.sites = sites;
    this.cache = cache;
    this.origin = origin;
    this.negativeCache = negativeCache;
    this.current = current;
  }

  @Override
  public Answer fetch(Call asked) throws IOException {
    Call call = Ways.markRelease(asked, sites.get());
    GroupSession group = current.get();
    return group == null
        ? fetchAsUsual(call, null, null)
        : group.downloads().fetch(call, (usual, source) -> fetchAsUsual(usual, group, source));
  }

  private Answer fetchAsUsual(Call call, @Nullable GroupSession group, @Nullable Source chosen)
      throws IOException {
    if (Ways.passesThrough(call, sites.get()) && HttpMethod.GET.is(call.method())) {
      Reply reply = origin.fetch(call);
      Outcome outcome = Outcome.forwarded(Outcome.Forward.BYPASS, ShareReason.NOT_STATIC);
      return new Answer(reply.status(), reply.headers(), reply.body(), outcome, true);
    }

    if (retries.isRetry(call, clock.instant())) {
      // The bytes failed the tool's checksum, though their validators may well be right.
      cache.invalidate(call.url().key());
      negativeCache.changed(call.url().key());
    }
    if (group == null || chosen != null) {
      return deliver(
          call, group, cache.serve(call, chosen == null ? source(call, call, null) : chosen));
    }
    Call seen = Ways.withoutCookies(call, sites.get()).orElse(call);
    Optional<Answer> part = group.ranges().answer(call);
    Answer answer = part.isPresent() ? part.get() : cache.serve(seen, source(call, seen, group));
    if (!HttpMethod.GET.is(call.method())) {
      Invalidation.targets(call, answer.status(), answer.headers())
          .forEach(url -> negativeCache.changed(url.key()));
    }
    return deliver(seen, group, answer);
  }

  @Override
  public @Nullable Answer fetchAtOnce(Call asked) {
    Call call = Ways.markRelease(asked, sites.get());
    GroupSession group = current.get();
    Answer answer =
        retries.isRetry(call, clock.instant()) || Ways.passesThrough(call, sites.get())
            ? null
            : cache.serveAtOnce(call, source(call, call, group));
    if (answer != null && group != null && group.downloads().concerns(call, answer)) {
      answer.body().close();
      return null;
    }
    return answer == null ? null : deliver(call, group, answer);
  }

  /** Notes that {@code exec} has begun a command, whose first requests are no retries. */
  public void commandBegan() {
    retries.commandBegan();
  }

  private Answer deliver(Call call, @Nullable GroupSession group, Answer answer) {
    retries.answered(call, answer.status(), answer.body().length(), clock.instant());
    if (answer.vouched() || group == null) {
      return answer;
    }
    group.auditor().perhapsSample(call);
    VerifyMode mode = settings.get().verify().mode();
    Need need = Need.of(mode, call);
    // Such a copy is here only under the headers on which its witnesses agree.
    boolean witnessed = mode == VerifyMode.WITNESSED && need == Need.VOUCHED;
    return Need.isFromPage(call) && !witnessed
        ? answer.withHeaders(PeerHeaders.unvouched(answer.headers(), need))
        : answer;
  }

  /** {@code seen} is the request as the cache sees it, which may be without its cookies. */
  private Source source(Call call, Call seen, @Nullable GroupSession group) {
    LocalSource local = new LocalSource(origin, sites, seen);
    if (group == null) {
      return local;
    }
    return seen.equals(call) ? group.source().over(local) : group.source().withCookies(call, local);
  }
}
