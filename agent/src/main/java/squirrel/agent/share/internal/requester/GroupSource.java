package squirrel.agent.share.internal.requester;

import java.io.IOException;
import java.time.InstantSource;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.CacheResult;
import squirrel.agent.cache.Found;
import squirrel.agent.cache.Source;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.config.VerifyMode;
import squirrel.agent.http.Call;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Reply;
import squirrel.agent.origin.OriginClient;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.Unstorable;
import squirrel.agent.rules.Validation;
import squirrel.agent.share.internal.common.NegativeCache;
import squirrel.agent.share.internal.common.ObjectName;
import squirrel.agent.share.internal.common.ObjectNames;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.witnesses.WitnessStore;
import squirrel.agent.share.rules.Demand;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.share.rules.Way;
import squirrel.agent.share.rules.Ways;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.verify.Need;
import squirrel.agent.verify.Seals;
import squirrel.agent.verify.internal.EvidencePolicy;

/** Stands behind the cache while this node is in a ring, and chooses each miss's way. */
public record GroupSource(
    Supplier<Settings> settings,
    Supplier<Sites> sites,
    OriginClient origin,
    InstantSource clock,
    NegativeCache negativeCache,
    ObjectNames names,
    SharedStore copies,
    Requester requester,
    SecretLinkFetcher secretLinks,
    WitnessStore witnesses) {
  /** The source for one request. It works out no more than a hit needs. */
  public Source over(LocalSource local) {
    return over(local, UnaryOperator.identity());
  }

  /** The same, but what is asked of the group is amended first. */
  public Source over(LocalSource local, UnaryOperator<SharedRequest> amend) {
    return new ForRequest(local, amend);
  }

  /** The source for a request with cookies, which the cache sees without them. */
  public Source withCookies(Call original, LocalSource anonymous) {
    return new ForCookies(original, anonymous);
  }

  private class ForRequest implements Source {
    final LocalSource local;
    private final UnaryOperator<SharedRequest> amend;

    ForRequest(LocalSource local, UnaryOperator<SharedRequest> amend) {
      this.local = local;
      this.amend = amend;
    }

    @Override
    public @Nullable CacheResult fetch(Call call, @Nullable Entry stale, Keeper cache)
        throws IOException {
      Way way = Ways.of(local.request(), sites.get());
      if (way instanceof Way.Shared shared) {
        Optional<ShareReason> refusal = refusal(call, shared);
        return refusal.isPresent()
            ? cache.keep(OriginFetcher.privately(origin, call, stale, refusal.get()))
            : requester.fetch(amend.apply(request(call, shared, stale)), cache);
      }
      return way instanceof Way.ByContent
          ? secretLinks.fetch(call, stale, cache)
          : cache.keep(fetch(call, stale));
    }

    @Override
    public Found fetch(Call call, @Nullable Entry stale) throws IOException {
      return local.fetch(call, stale);
    }

    @Override
    public Reply pass(Call call) throws IOException {
      return local.pass(call);
    }

    @Override
    public boolean accepts(Head head) {
      return head.provenance().vouched()
          ? local.accepts(head)
          : acceptsUnvouched(head, local.request());
    }

    @Override
    public HttpFields selecting(Call call) {
      return local.selecting(call);
    }
  }

  /** Whatever goes to the origin is the original request, and the cache never sees the answer. */
  private final class ForCookies extends ForRequest {
    private final Call original;

    ForCookies(Call original, LocalSource anonymous) {
      super(anonymous, UnaryOperator.identity());
      this.original = original;
    }

    @Override
    public @Nullable CacheResult fetch(Call call, @Nullable Entry stale, Keeper cache)
        throws IOException {
      Call anonymous = call.withHeaders(Validation.forWholeBody(call.headers()));
      if (Ways.of(local.request(), sites.get()) instanceof Way.Shared open) {
        Way.Shared way = SharedRequest.wayWithCookies(open);
        if (refusal(call, way).isEmpty()) {
          return requester.fetch(request(anonymous, way, null).sentAs(original), cache);
        }
      }
      return CacheResult.of(fetch(call, stale));
    }

    @Override
    public Found fetch(Call call, @Nullable Entry stale) throws IOException {
      return new Found.Passed(
          pass(call), Outcome.forwarded(Outcome.Forward.BYPASS, Unstorable.COOKIE));
    }

    @Override
    public Reply pass(Call call) throws IOException {
      return origin.fetch(original);
    }

    @Override
    public boolean accepts(Head head) {
      return head.provenance().shared()
          && super.accepts(head)
          && Freshness.of(head).isFresh(clock.instant())
          && Shareability.isLasting(head.status(), head.headers(), head.received())
          && Shareability.isStatic(original, head.headers());
    }

    @Override
    public Object lane() {
      return this;
    }
  }

  private Optional<ShareReason> refusal(Call call, Way.Shared way) {
    Optional<ShareReason> known = negativeCache.refusal(call.url().key(), way.form());
    // Unless the name is resolved first, a member could plant a copy of http://intranet/.
    return known.isEmpty() && !way.listed() && !origin.permitted(call.url().host())
        ? Optional.of(ShareReason.PRIVATE_ADDRESS)
        : known;
  }

  private SharedRequest request(Call call, Way.Shared way, @Nullable Entry stale) {
    ObjectName name = names.of(call.url(), way.secret());
    Demand asked = stale == null ? Demand.of(call) : Demand.pastCopy(call);
    Demand demand = negativeCache.takeChanged(name.key()) ? Demand.RELOAD : asked;
    return SharedRequest.of(call, way, name, settings.get(), demand, stale);
  }

  /**
   * A copy that nothing vouches for is used only for a request that could have had it from a peer,
   * and only once this node's user has asked for it: until then it is only held for the group.
   */
  private boolean acceptsUnvouched(Head head, Call request) {
    VerifyMode mode = settings.get().verify().mode();
    Need need = Need.of(mode, request);
    return head.url() != null
        && (need != Need.VOUCHED
            || (EvidencePolicy.suffices(
                    mode, EvidencePolicy.Purpose.CODE, EvidencePolicy.Proof.WITNESSES)
                && witnesses.isWitnessed(head.provenance())))
        && (need != Need.DOWNLOAD || Seals.isFitForDownload(head.provenance()))
        && (need == Need.SIGNED || head.status() == HttpStatus.OK_200)
        && Ways.of(request, sites.get()) instanceof Way.Shared
        && LocalSource.suits(head, request)
        && copies.isInGoodStanding(head.provenance());
  }
}
