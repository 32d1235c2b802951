package squirrel.agent.share.rules;

import com.google.common.base.Strings;
import com.google.common.collect.Sets;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.http.Call;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Url;
import squirrel.agent.http.internal.MediaType;
import squirrel.agent.http.internal.RequestKind;
import squirrel.agent.rules.CacheControl;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.Storability;
import squirrel.agent.rules.StoredHeaders;
import squirrel.agent.rules.Variants;
import squirrel.agent.store.Head;
import squirrel.protocol.id.ObjectKey;

/** Decides whether a response may go to other members. Each method names the reason why not. */
public final class Shareability {
  private static final Set<String> CANONICAL = Set.of("accept", "accept-encoding", "origin");

  /** Storage services vary on these, which are the same in every GET of one URL. */
  private static final Set<String> CONSTANT =
      Set.of("access-control-request-headers", "access-control-request-method", "host");

  /** Every browser shows these, whether or not it names them. */
  private static final Set<String> COMMON_TYPES = Set.of("image/gif", "image/jpeg", "image/png");

  private static final Pattern NEVER_STATIC =
      Pattern.compile("text/html|(?!image/).*[/+](?:json|xml)");
  private static final Pattern STATIC =
      Pattern.compile(
          "(?:image|font|audio|video)/.*|text/css|.*(?:(?:java|ecma)script|font.*|/wasm)");
  private static final Duration LASTING = Duration.ofDays(1);

  private static final List<String> PERSONAL =
      List.of("Referer", "Origin", "User-Agent", "Accept-Language", "Cookie");

  /** Shorter values, such as "en", turn up in headers by chance. */
  private static final int TELLING_LENGTH = 6;

  /** The rules for storing look only at a request's method and headers. */
  private static final Url ANY_URL = Url.parse("https://squirrel.invalid/");

  private static final ObjectKey ANY_KEY = ANY_URL.key();

  private Shareability() {}

  /** For a copy that is stored, or comes from a peer. */
  public static Optional<ShareReason> ofCopy(Form form, int status, HttpFields response) {
    return of(Demand.NONE.canonical(ANY_URL, form, false), form, status, response);
  }

  /** What holds for every response, whoever fetched it. */
  public static Optional<ShareReason> of(Call sent, Form form, int status, HttpFields response) {
    if (status >= 400) {
      return Optional.of(ShareReason.ERROR_STATUS);
    }
    if (Storability.ofResponse(sent, status, response).isPresent()) {
      return Optional.of(ShareReason.UNCACHEABLE);
    }
    if (!Sets.union(CANONICAL, CONSTANT).containsAll(Variants.varyNames(response))) {
      return Optional.of(ShareReason.VARIES);
    }
    if (form.origin()
        && !form.sameOrigin()
        && !response.getValuesList("Access-Control-Allow-Origin").equals(List.of("*"))) {
      return Optional.of(ShareReason.NAMED_ORIGIN);
    }
    if (!form.fits(response)) {
      return Optional.of(ShareReason.ENCODING);
    }
    return form.suits(response) ? Optional.empty() : Optional.of(ShareReason.VARIES);
  }

  /** For the answer to a client's own request to a site that is not listed. */
  public static Optional<ShareReason> ofOwn(Call call, Form form, int status, HttpFields response) {
    return ofOwn(call, new Way.Shared(form, false), status, response, Instant.EPOCH);
  }

  /** For the answer to a client's own request, which has to prove that it was meant for anybody. */
  public static Optional<ShareReason> ofOwn(
      Call call, Way.Shared way, int status, HttpFields response, Instant now) {
    Optional<ShareReason> refusal = of(call, way.form(), status, response);
    if (refusal.isPresent()) {
      return refusal;
    }
    // Release 0.1.0, which may be given an open copy, knows no other names.
    boolean understood = way.secret() || CANONICAL.containsAll(Variants.varyNames(response));
    if (!understood
        || (Varies.of(response).accept() && !classNamesType(call, way.form(), response))) {
      return Optional.of(ShareReason.VARIES);
    }
    if (way.lastingOnly() && !isLasting(status, response, now)) {
      return Optional.of(ShareReason.SHORT_LIVED);
    }
    // Any member can have an open copy, and an unlisted site may never have meant it to be kept.
    if (!way.listed() && !way.secret() && !call.release() && !Freshness.isExplicit(response)) {
      return Optional.of(ShareReason.NO_EXPLICIT_FRESHNESS);
    }
    return echoes(call, response) ? Optional.of(ShareReason.ECHOES_REQUEST) : Optional.empty();
  }

  /** Whether a response is a file that says that it is for everybody, or is fresh for a day. */
  public static boolean isLasting(int status, HttpFields response, Instant now) {
    CacheControl control = CacheControl.parse(response);
    Head head = new Head(ANY_KEY, null, "", status, response, now, Duration.ZERO, Provenance.LOCAL);
    return status == HttpStatus.OK_200
        && (control.isPublic()
            || control.immutable()
            || (Freshness.isExplicit(response)
                && Freshness.lifetime(head).compareTo(LASTING) >= 0));
  }

  /** Whether a response is of a kind that a request with cookies may share. */
  public static boolean isStatic(Call call, HttpFields response) {
    String type = MediaType.of(response);
    return !NEVER_STATIC.matcher(type).matches()
        && (RequestKind.of(call).isStatic() || STATIC.matcher(type).matches());
  }

  /**
   * As {@link #echoes(HttpFields, HttpFields)}; but a site's own name tells nothing of the user.
   */
  public static boolean echoes(Call call, HttpFields response) {
    String own = call.url().origin();
    HttpFields.Mutable personal = HttpFields.build();
    call.headers().stream()
        .filter(field -> !own.equals(field.getValue()) && !(own + "/").equals(field.getValue()))
        .forEach(personal::add);
    return echoes(personal, StoredHeaders.of(response));
  }

  /**
   * If the client named the type that it got, whether all who may be given the copy name it too.
   */
  private static boolean classNamesType(Call call, Form form, HttpFields response) {
    String type = MediaType.of(response);
    boolean images = form.accept() == Form.Accept.WEBP || form.accept() == Form.Accept.AVIF;
    return !Form.namedTypes(call.headers()).contains(type)
        || Form.namedTypes(form.headers()).contains(type)
        || Form.RARE_TYPES.contains(type)
        || (images && COMMON_TYPES.contains(type));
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
