package squirrel.agent.share.rules;

import com.google.common.base.Strings;
import java.util.Optional;
import java.util.regex.Pattern;
import squirrel.agent.config.Sites;
import squirrel.agent.config.internal.HostPolicy;
import squirrel.agent.exec.internal.PackageManagers;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Reason;
import squirrel.agent.http.Url;
import squirrel.agent.http.internal.RequestKind;
import squirrel.agent.rules.Storability;
import squirrel.agent.rules.StoredHeaders;
import squirrel.agent.rules.Unstorable;
import squirrel.agent.verify.Need;

/** Decides, from a request alone, whether its object is passed through, kept locally or shared. */
public final class Ways {
  private static final Pattern VERSION_STAMP =
      Pattern.compile(
          "(?:v|ver|version)=\\d{1,14}(?:\\.\\d{1,6}){0,3}|\\d{10}(?:\\d{3})?|\\d{1,4}(?:\\.\\d{1,4}){1,3}");

  /** npm's own headers name a session and an auth type, and hold no secret. */
  private static final Pattern CREDENTIAL =
      Pattern.compile(
          "(?!npm-|proxy-).*(?:token|secret|auth|session|signature|password|api-?key|-key$).*");

  /** Parameters that make a link expire, or tell who is asking. */
  private static final Pattern SIGNED =
      Pattern.compile(
          "(?i)(?:^|[&;~])(?:[\\w.-]{0,32}(?:signature|token|hmac|credential|secret|password)_{0,2}"
              + "|sig|jwt|auth|auth_key|policy|hdnts|hdnea|session|session_?id)=");

  private Ways() {}

  public static Way of(Call call, Sites sites) {
    Optional<Reason> unstorable = Storability.ofRequest(call);
    if (unstorable.isPresent()) {
      return new Way.Pass(unstorable.get());
    }
    if (passesThrough(call, sites)) {
      return new Way.Pass(ShareReason.NOT_STATIC);
    }
    Url url = call.url();
    HostPolicy policy = HostPolicy.of(url.host(), call.client(), sites);
    boolean listed = policy == HostPolicy.LISTED;
    boolean packages = isPackageServer(call, sites);
    boolean publicQuery = hasPublicQuery(url, sites);
    if (call.headers().stream()
        .anyMatch(field -> CREDENTIAL.matcher(field.getLowerCaseName()).matches())) {
      return new Way.Local(ShareReason.SECRET_HEADER);
    }
    if (sites.sharesContent(url.host())) {
      return new Way.ByContent();
    }
    if (!publicQuery && (!isInPublicReach(policy, sites) || looksSigned(url))) {
      return new Way.Local(ShareReason.QUERY);
    }
    if (packages && !call.release()) {
      return new Way.Local(ShareReason.PACKAGE_INDEX);
    }
    if (policy == HostPolicy.NEVER || (url.secure() && policy == HostPolicy.UNLISTED)) {
      return new Way.Local(ShareReason.UNLISTED);
    }
    // Plain HTTP keeps the ids under which release 0.1.0 shares it.
    boolean unlisted = policy == HostPolicy.PUBLIC && url.secure();
    boolean secret = !publicQuery || unlisted || sites.isOfGroup(url.host());
    boolean lastingOnly = !publicQuery || (unlisted && url.query() != null);
    return Form.of(call)
        .<Way>map(form -> new Way.Shared(form, listed && !secret, secret, lastingOnly))
        .orElse(new Way.Local(ShareReason.UNUSUAL_ACCEPT));
  }

  /** Whether it is a public site's document or call, of which nothing is kept. */
  public static boolean passesThrough(Call call, Sites sites) {
    return sites.isPublic()
        && call.url().secure()
        && HostPolicy.of(call.url().host(), call.client(), sites) == HostPolicy.PUBLIC
        && !RequestKind.of(call).isStatic();
  }

  /**
   * The request without its cookies, if they are all that keeps it from being shared, and it may be
   * for a static file. A copy that the origin gives to this request can then answer the other.
   */
  public static Optional<Call> withoutCookies(Call call, Sites sites) {
    if (!sites.isPublic()
        || !call.method().equals("GET")
        || !Storability.ofRequest(call).equals(Optional.of(Unstorable.COOKIE))
        || !isInPublicReach(HostPolicy.of(call.url().host(), call.client(), sites), sites)
        || (Need.isFromPage(call) && !RequestKind.of(call).isStatic())) {
      return Optional.empty();
    }
    Call anonymous = call.withHeaders(StoredHeaders.without(call.headers(), "cookie"::equals));
    return Optional.of(anonymous).filter(one -> of(one, sites) instanceof Way.Shared);
  }

  /** Whether a URL's query looks like a signature or a token. */
  public static boolean looksSigned(Url url) {
    return SIGNED.matcher(Strings.nullToEmpty(url.query())).find();
  }

  private static boolean isInPublicReach(HostPolicy policy, Sites sites) {
    return sites.isPublic() && (policy == HostPolicy.LISTED || policy == HostPolicy.PUBLIC);
  }

  /** The call, marked if it is a package manager's for a release artifact. */
  public static Call markRelease(Call call, Sites sites) {
    return isPackageServer(call, sites) && PackageManagers.isArtifact(call.url())
        ? call.asRelease()
        : call;
  }

  /** Whether this node fetches a URL for another member. The address is checked on connecting. */
  public static boolean fetchesForOthers(Url url, Sites sites) {
    return mayBeOpen(url, sites) && !sites.isOfGroup(url.host());
  }

  /**
   * Whether members may hold an object under both its open and its secret name: one fetched it with
   * cookies, or one listed the site itself while another took it from the group.
   */
  public static boolean hasTwoNames(Url url, Sites sites) {
    return (sites.isPublic() || sites.isOffered(url.host())) && mayBeOpen(url, sites);
  }

  private static boolean mayBeOpen(Url url, Sites sites) {
    return sites.listed(url.host())
        && !sites.sharesContent(url.host())
        && hasPublicQuery(url, sites);
  }

  private static boolean isPackageServer(Call call, Sites sites) {
    return call.client() == Client.TOOL && sites.learned(call.url().host());
  }

  private static boolean hasPublicQuery(Url url, Sites sites) {
    String query = url.query();
    return query == null
        || query.isEmpty()
        || sites.sharesQuery(url.host())
        || VERSION_STAMP.matcher(query).matches();
  }
}
