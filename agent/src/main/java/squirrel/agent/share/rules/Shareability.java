package squirrel.agent.share.rules;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Strings;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import squirrel.agent.http.Call;
import squirrel.agent.http.Url;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.Storability;
import squirrel.agent.rules.Variants;

/** Decides whether a response may go to other members. Each method names the reason why not. */
public final class Shareability {
  private static final Set<String> CANONICAL =
      Set.of("accept", "accept-encoding", "origin", "user-agent");
  private static final List<String> PERSONAL =
      List.of("Referer", "Origin", "User-Agent", "Accept-Language", "Cookie");

  /** Shorter values, such as "en", turn up in headers by chance. */
  private static final int TELLING_LENGTH = 6;

  /** The rules for storing look only at a request's method and headers. */
  private static final Url ANY_URL = Url.parse("https://squirrel.invalid/");

  private Shareability() {}

  /** For a copy that is stored, or comes from a peer. */
  public static Optional<ShareReason> ofCopy(Form form, int status, HttpFields response) {
    return of(Demand.NONE.canonical(ANY_URL, form, false), form, status, response);
  }

  /** For the origin's answer to the canonical request. */
  public static Optional<ShareReason> of(Call sent, Form form, int status, HttpFields response) {
    if (status >= 400) {
      return Optional.of(ShareReason.ERROR_STATUS);
    }
    if (Storability.ofResponse(sent, status, response).isPresent()) {
      return Optional.of(ShareReason.UNCACHEABLE);
    }
    if (!CANONICAL.containsAll(Variants.varyNames(response))) {
      return Optional.of(ShareReason.VARIES);
    }
    if (form.origin()
        && !response.getValuesList("Access-Control-Allow-Origin").equals(List.of("*"))) {
      return Optional.of(ShareReason.NAMED_ORIGIN);
    }
    return form.fits(response) ? Optional.empty() : Optional.of(ShareReason.ENCODING);
  }

  /** For the answer to a client's own request, which has to prove that it was meant for anybody. */
  public static Optional<ShareReason> ofOwn(Call call, Form form, int status, HttpFields response) {
    Optional<ShareReason> refusal = of(call, form, status, response);
    if (refusal.isPresent()) {
      return refusal;
    }
    Set<String> varies = Variants.varyNames(response);
    boolean canonicalAccept =
        Objects.equals(
            requireNonNullElse(call.headers().get(HttpHeader.ACCEPT), "*/*"),
            form.headers().get(HttpHeader.ACCEPT));
    if (varies.contains("user-agent") || (varies.contains("accept") && !canonicalAccept)) {
      return Optional.of(ShareReason.VARIES);
    }
    if (!call.release() && !Freshness.isExplicit(response)) {
      return Optional.of(ShareReason.NO_EXPLICIT_FRESHNESS);
    }
    return echoes(call.headers(), response)
        ? Optional.of(ShareReason.ECHOES_REQUEST)
        : Optional.empty();
  }

  /** Whether a response's headers repeat something personal from the request. */
  public static boolean echoes(HttpFields request, HttpFields response) {
    return PERSONAL.stream()
        .flatMap(name -> request.getValuesList(name).stream())
        .filter(value -> value.length() >= TELLING_LENGTH)
        .anyMatch(
            value ->
                response.stream()
                    .anyMatch(field -> Strings.nullToEmpty(field.getValue()).contains(value)));
  }
}
