package squirrel.agent.share.internal.common;

import java.time.Instant;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import squirrel.agent.config.Settings;
import squirrel.agent.config.VerifyMode;
import squirrel.agent.http.Call;
import squirrel.agent.http.Reply;
import squirrel.agent.rules.Storability;
import squirrel.agent.rules.Validation;
import squirrel.agent.share.rules.Demand;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.share.rules.Way;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Need;
import squirrel.agent.verify.internal.EvidencePolicy;
import squirrel.agent.verify.internal.EvidencePolicy.Proof;
import squirrel.agent.verify.internal.EvidencePolicy.Purpose;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.scheme.internal.FetchPolicy;

/**
 * One request of this node's user for a shared object.
 *
 * @param call the client's request, with the cache's validators in place of its own
 * @param takesMd5 whether an MD5 from the origin can vouch for a copy
 * @param stale the stored copy that those validators are from
 * @param want what holders are told
 * @param withCookies the request as the client sent it, if {@code call} is that without its cookies
 * @param service answers in the origin's place, if the URL is only a name for the object
 */
public record SharedRequest(
    Call call,
    Way.Shared way,
    ObjectName name,
    Need need,
    boolean takesMd5,
    @Nullable Entry stale,
    Claims inUrl,
    Want want,
    @Nullable Call withCookies,
    @Nullable ReplySource service) {
  public static SharedRequest of(
      Call call,
      Way.Shared way,
      ObjectName name,
      Settings settings,
      Demand demand,
      @Nullable Entry stale) {
    VerifyMode mode = settings.verify().mode();
    Need need = Need.of(mode, call);
    Claims inUrl = Claims.inUrl(call.url());
    boolean vouched = need == Need.VOUCHED;
    boolean homeMayFetch =
        way.listed() && FetchPolicy.homeMayFetch(settings.peers().scheme(), vouched);
    Want want =
        new Want(
            name.key(),
            way.form(),
            homeMayFetch ? call.url().full() : null,
            call.release(),
            demand,
            ifShared(stale).map(Entry::digest).orElse(null),
            vouched && inUrl.isEmpty(),
            vouched
                && inUrl.isEmpty()
                && EvidencePolicy.suffices(mode, Purpose.CODE, Proof.WITNESSES));
    boolean takesMd5 = EvidencePolicy.suffices(mode, Purpose.CODE, Proof.MD5);
    return new SharedRequest(call, way, name, need, takesMd5, stale, inUrl, want, null, null);
  }

  /** With cookies, any site's file is secret and must say that it is for everybody. */
  public static Way.Shared wayWithCookies(Way.Shared anonymous) {
    return new Way.Shared(anonymous.form(), false, true, true);
  }

  public SharedRequest sentAs(Call original) {
    return new SharedRequest(
        call, way, name, need, takesMd5, stale, inUrl, want, original, service);
  }

  /** The same request, for a copy that members hold under another name. */
  public SharedRequest under(ObjectName other) {
    return new SharedRequest(
        call, way, other, need, takesMd5, stale, inUrl, want.withoutUrl(), withCookies, service);
  }

  /**
   * The same request, for a caller that decides itself whether a member's copy may be used.
   *
   * @param asksMembers false to fetch from the origin, and only offer the result
   */
  public SharedRequest checkedByCaller(boolean asksMembers) {
    Demand demand = asksMembers ? demand() : Demand.RELOAD;
    Want any = new Want(key(), form(), null, want.release(), demand, want.held(), false);
    return new SharedRequest(
        call, way, name, Need.SIGNED, takesMd5, stale, inUrl, any, withCookies, service);
  }

  public SharedRequest from(ReplySource other) {
    return new SharedRequest(
        call, way, name, need, takesMd5, stale, inUrl, want, withCookies, other);
  }

  /** Where to send what is meant for the object's origin. */
  public ReplySource originOr(ReplySource usual) {
    return service == null ? usual : service;
  }

  public ObjectKey key() {
    return want.key();
  }

  public Demand demand() {
    return want.demand();
  }

  public Form form() {
    return way.form();
  }

  /** Whether any fresh copy will do: none is stored, and the client does not insist. */
  public boolean takesAnyCopy() {
    return stale == null && demand() == Demand.NONE;
  }

  /** The stale copy, if it is one that the group knows. */
  public Optional<Entry> sharedStale() {
    return ifShared(stale);
  }

  /** The hashes in a response's headers that count as evidence for this request. */
  public Claims claimsIn(HttpFields headers) {
    return takesMd5 ? Claims.withMd5(headers) : Claims.inHeaders(headers);
  }

  /** Why the origin's answer to this request must stay on the machine, if it must. */
  public Optional<ShareReason> refusal(Reply reply, Instant now) {
    if (reply.doubtful()) {
      return Optional.of(ShareReason.DOUBTFUL_FRAMING);
    }
    return reply.permitted()
        ? Shareability.ofOwn(call, way, reply.status(), reply.headers(), now)
        : Optional.of(ShareReason.PRIVATE_ADDRESS);
  }

  /** Whether a member's copy is the file asked for, and meets what a query or cookies demand. */
  public boolean admits(int status, HttpFields headers, Instant now) {
    return Storability.ofResponse(call, status, headers).isEmpty()
        && (!way.lastingOnly() || Shareability.isLasting(status, headers, now))
        && (withCookies == null || Shareability.isStatic(call, headers));
  }

  /** The client's request for the whole body, for this node's own use: it outlasts the client. */
  public Call toOrigin() {
    return wholeBody(call);
  }

  /** The same, for more of a copy that has these headers. */
  public Call toOrigin(HttpFields copy) {
    Call whole = toOrigin();
    String coding = Claims.codingOf(copy);
    return form().isUnasked(copy)
        ? whole
        : whole.withHeaders(
            HttpFields.build(whole.headers())
                .put(HttpHeader.ACCEPT_ENCODING, coding.isEmpty() ? "identity" : coding)
                .asImmutable());
  }

  public static Call wholeBody(Call call) {
    Call whole = Call.of("GET", call.url(), Validation.forWholeBody(call.headers()), call.client());
    return call.release() ? whole.asRelease() : whole;
  }

  private static Optional<Entry> ifShared(@Nullable Entry stale) {
    return Optional.ofNullable(stale).filter(entry -> entry.head().provenance().shared());
  }
}
