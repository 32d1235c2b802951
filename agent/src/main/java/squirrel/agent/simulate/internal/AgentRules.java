package squirrel.agent.simulate.internal;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Strings;
import com.google.common.primitives.Longs;
import java.time.Instant;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.accesslog.internal.Exchange;
import squirrel.agent.config.Reach;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.config.VerifyMode;
import squirrel.agent.config.internal.HostPolicy;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Call;
import squirrel.agent.http.Reason;
import squirrel.agent.http.Reply;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.Storability;
import squirrel.agent.rules.Unstorable;
import squirrel.agent.rules.Validation;
import squirrel.agent.share.internal.common.ObjectName;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.internal.requester.AnonymousMatch;
import squirrel.agent.share.rules.Demand;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.share.rules.Way;
import squirrel.agent.share.rules.Ways;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Need;

/**
 * Puts a recorded exchange to the agent's decisions, in the order in which a request meets them.
 */
final class AgentRules {
  private final Settings settings;
  private final Sites sites;

  /** A user's settings, with another reach and mode. */
  AgentRules(Settings own, Reach reach, VerifyMode mode) {
    Settings.SitesSection list = own.sites();
    this.settings =
        new Settings(
            own.proxy(),
            own.cache(),
            new Settings.SitesSection(
                list.add(),
                list.remove(),
                list.shareQuery(),
                list.shareContent(),
                list.plainHttp(),
                reach,
                list.never(),
                list.group(),
                list.followGroup()),
            own.peers(),
            own.origin(),
            new Settings.VerifySection(mode, own.verify().rate()),
            own.spread(),
            own.log(),
            own.metrics(),
            own.browsers());
    this.sites = Sites.of(settings);
  }

  /** Why a member that sends this request at {@code now} would not get another's copy, if so. */
  Optional<Reason> whyNot(Exchange exchange, Call call, Instant now) {
    HostPolicy policy = HostPolicy.of(call.url().host(), call.client(), sites);
    if (policy == HostPolicy.NEVER) {
      return Optional.of(Unshared.NEVER_LIST);
    } else if (call.url().secure()
        ? !policy.endsTls()
        : policy != HostPolicy.LISTED && !sites.plainHttp()) {
      return Optional.of(Unshared.NOT_STEERED);
    } else if (Ways.passesThrough(call, sites)) {
      return Optional.of(ShareReason.NOT_STATIC);
    }
    Optional<Call> anonymous = Ways.withoutCookies(call, sites);
    Call seen = anonymous.orElse(call);
    Way way = Ways.of(seen, sites);
    if (way instanceof Way.Pass pass) {
      return Optional.of(pass.reason());
    } else if (way instanceof Way.Local local) {
      return Optional.of(local.reason());
    } else if (exchange.headers().size() == 0) {
      return Optional.of(Unshared.NO_HEADERS);
    } else if (exchange.status() == HttpStatus.PARTIAL_CONTENT_206) {
      return Optional.of(Unstorable.RANGE);
    }
    Optional<Reason> unstorable =
        Storability.ofResponse(seen, exchange.status(), exchange.headers());
    if (unstorable.isPresent()) {
      return unstorable;
    } else if (!(way instanceof Way.Shared shared)) {
      return Claims.inHeaders(exchange.headers()).sha256().isPresent()
          ? lackOfProof(exchange, Claims.inHeaders(exchange.headers()))
          : Optional.of(ShareReason.SECRET_LINK);
    } else if (anonymous.isEmpty()) {
      return whyNot(exchange, request(seen, shared), now);
    } else {
      return whyNot(
          exchange, request(seen, SharedRequest.wayWithCookies(shared)).sentAs(call), now);
    }
  }

  private SharedRequest request(Call call, Way.Shared way) {
    ObjectName name = new ObjectName.Open(call.url().key());
    return SharedRequest.of(call, way, name, settings, Demand.NONE, null);
  }

  private static Optional<Reason> whyNot(Exchange exchange, SharedRequest wanted, Instant now) {
    HttpFields headers = exchange.headers();
    Optional<ShareReason> refusal =
        wanted.refusal(
            Reply.fromOrigin(exchange.status(), headers, Bodies.empty(), true), exchange.time());
    boolean cookies = wanted.withCookies() != null;
    if (refusal.isPresent()) {
      return Optional.of(refusal.get());
    } else if (cookies && !Shareability.isStatic(wanted.call(), headers)) {
      return Optional.of(Unstorable.COOKIE);
    } else if (cookies && !AnonymousMatch.canConfirm(headers, lengthOf(exchange))) {
      return Optional.of(ShareReason.DIFFERS_BY_COOKIE);
    } else if (!Freshness.of(exchange.head()).isFresh(now)
        && (cookies || !Validation.hasValidator(headers))) {
      return Optional.of(Unshared.STALE);
    } else if (exchange.status() != HttpStatus.OK_200 && wanted.need() != Need.SIGNED) {
      return Optional.of(ShareReason.NOT_VOUCHED);
    }
    boolean witnessed = wanted.want().witnessed() && Freshness.of(exchange.head()).isFresh(now);
    return wanted.need() == Need.VOUCHED && !witnessed
        ? lackOfProof(exchange, wanted.claimsIn(headers).and(wanted.inUrl()))
        : Optional.empty();
  }

  /** Some browsers count the headers into a body's size. */
  private static long lengthOf(Exchange exchange) {
    String stated = Strings.nullToEmpty(exchange.headers().get(HttpHeader.CONTENT_LENGTH));
    return requireNonNullElse(Longs.tryParse(stated), exchange.size());
  }

  private static Optional<Reason> lackOfProof(Exchange exchange, Claims claims) {
    if (claims.isEmpty()) {
      return Optional.of(ShareReason.NOT_VOUCHED);
    }
    return claims.all().stream().anyMatch(exchange.trueHashes()::contains)
        ? Optional.empty()
        : Optional.of(Unshared.FALSE_HASH);
  }
}
