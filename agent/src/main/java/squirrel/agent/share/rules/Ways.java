package squirrel.agent.share.rules;

import java.util.Optional;
import java.util.regex.Pattern;
import squirrel.agent.config.Sites;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Reason;
import squirrel.agent.http.Url;
import squirrel.agent.rules.Storability;
import squirrel.agent.verify.FileKinds;

/** Decides, from a request alone, whether its object is passed through, kept locally or shared. */
public final class Ways {
  private static final Pattern VERSION_STAMP =
      Pattern.compile(
          "(?:v|ver|version)=\\d{1,14}(?:\\.\\d{1,6}){0,3}|\\d{10}(?:\\d{3})?|\\d{1,4}(?:\\.\\d{1,4}){1,3}");

  /** npm's own headers name a session and an auth type, and hold no secret. */
  private static final Pattern CREDENTIAL =
      Pattern.compile(
          "(?!npm-|proxy-).*(?:token|secret|auth|session|signature|password|api-?key|-key$).*");

  private Ways() {}

  public static Way of(Call call, Sites sites) {
    Optional<Reason> unstorable = Storability.ofRequest(call);
    if (unstorable.isPresent()) {
      return new Way.Pass(unstorable.get());
    }
    Url url = call.url();
    boolean listed = sites.listed(url.host());
    boolean packages = isPackageServer(call, sites);
    if (call.headers().stream()
        .anyMatch(field -> CREDENTIAL.matcher(field.getLowerCaseName()).matches())) {
      return new Way.Local(ShareReason.SECRET_HEADER);
    }
    if (sites.sharesContent(url.host())) {
      return new Way.ByContent();
    }
    if (!hasPublicQuery(url, sites)) {
      return new Way.Local(ShareReason.QUERY);
    }
    if (packages && !call.release()) {
      return new Way.Local(ShareReason.PACKAGE_INDEX);
    }
    if (url.secure() && !listed && !packages) {
      return new Way.Local(ShareReason.UNLISTED);
    }
    return Form.of(call.headers())
        .<Way>map(form -> new Way.Shared(form, listed))
        .orElse(new Way.Local(ShareReason.UNUSUAL_ACCEPT));
  }

  /** The call, marked if it is a package manager's for a release artifact. */
  public static Call markRelease(Call call, Sites sites) {
    return isPackageServer(call, sites) && FileKinds.isRelease(call.url())
        ? call.asRelease()
        : call;
  }

  /** Whether this node fetches a URL for another member. The address is checked on connecting. */
  public static boolean fetchesForOthers(Url url, Sites sites) {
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
