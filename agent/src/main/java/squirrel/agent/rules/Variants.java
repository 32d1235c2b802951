package squirrel.agent.rules;

import com.google.common.base.Joiner;
import com.google.common.collect.ImmutableSet;
import com.google.common.hash.Hashing;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import squirrel.agent.http.Url;
import squirrel.agent.store.Head;

/**
 * Which requests a stored response fits: its Vary fields (RFC 9111, section 4.1), and always the
 * request's Origin and the body's coding, on which many servers vary without saying so.
 */
public final class Variants {
  private static final String LANGUAGE = "accept-language";
  private static final String LANGUAGE_MARK = " language=";

  /**
   * Begins the key of a response in gzip, which its request did not accept. The origin then labels
   * the file so for everybody, as many do with a .tar.gz, and the copy fits whatever a client
   * accepts.
   */
  private static final String UNASKED_MARK = "unasked ";

  private Variants() {}

  /** The names in Vary: lower case, sorted, and with {@code *} if it is there. */
  public static Set<String> varyNames(HttpFields response) {
    return new TreeSet<>(FieldLists.tokens(response, "Vary"));
  }

  /** The lower-case names of all request fields that {@link #matches} looks at. */
  public static Set<String> selectors(HttpFields response) {
    return ImmutableSet.<String>builder()
        .addAll(varyNames(response))
        .add("origin", "accept-encoding")
        .build();
  }

  /**
   * Names the variant that a response is. A later request fits it when it gives the same key. The
   * request's values are hashed, so that they are neither stored nor sent.
   */
  public static String key(HttpFields request, HttpFields response) {
    boolean unasked =
        Encodings.of(response).equals(List.of("gzip")) && !Encodings.accepts(request, "gzip");
    return (unasked ? UNASKED_MARK : "") + unmarkedKey(request, response);
  }

  private static String unmarkedKey(HttpFields request, HttpFields response) {
    Set<String> names = varyNames(response);
    String key = keyButLanguage(request, response, names);
    return names.contains(LANGUAGE) ? key + LANGUAGE_MARK + hash(value(request, LANGUAGE)) : key;
  }

  /**
   * Whether a stored response fits a request.
   *
   * @param selecting the request as the origin would have seen it
   * @param client the request as the client sent it
   */
  public static boolean matches(Head head, HttpFields selecting, HttpFields client) {
    HttpFields response = head.headers();
    boolean unasked = head.variant().startsWith(UNASKED_MARK);
    String variant = head.variant().substring(unasked ? UNASKED_MARK.length() : 0);
    return (unasked || acceptsCodings(client, response))
        && (allowsOrigin(response, selecting, client) || isFromItsOwnSite(head, client))
        && (variant.equals(unmarkedKey(selecting, response))
            || isInFavouriteLanguage(variant, response, selecting));
  }

  /**
   * Whether a client can use the response to another request: it accepts the coding, and the
   * response was for its own Origin or allows any.
   */
  public static boolean suits(HttpFields response, HttpFields selecting, HttpFields client) {
    return acceptsCodings(client, response) && allowsOrigin(response, selecting, client);
  }

  /** A shared copy that does not allow every Origin was fetched by a page of its own site. */
  private static boolean isFromItsOwnSite(Head head, HttpFields client) {
    Url url = head.url();
    return head.provenance().shared()
        && url != null
        && url.origin().equals(client.get(HttpHeader.ORIGIN));
  }

  private static boolean acceptsCodings(HttpFields request, HttpFields response) {
    return Encodings.of(response).stream().allMatch(coding -> Encodings.accepts(request, coding));
  }

  private static boolean allowsOrigin(
      HttpFields response, HttpFields selecting, HttpFields client) {
    String origin = client.get(HttpHeader.ORIGIN);
    return origin == null
        || origin.equals(selecting.get(HttpHeader.ORIGIN))
        || allowsAnyOrigin(response);
  }

  private static String keyButLanguage(HttpFields request, HttpFields response, Set<String> names) {
    StringBuilder key = new StringBuilder(String.join("+", Encodings.of(response)));
    String origin = request.get(HttpHeader.ORIGIN);
    if (origin != null) {
      key.append(" origin=").append(allowsAnyOrigin(response) ? "*" : hash(origin));
    }
    StringBuilder values = new StringBuilder();
    for (String name : names) {
      // A request whose cookies count never gets here, and the others choose nothing.
      if (!name.equals(LANGUAGE) && !name.equals("cookie")) {
        values.append(name).append(value(request, name)).append('\n');
      }
    }
    return (values.isEmpty() ? key : key.append(" vary=").append(hash(values))).toString();
  }

  /** The origin has this language and the client likes no other as much, so it would be chosen. */
  private static boolean isInFavouriteLanguage(
      String variant, HttpFields response, HttpFields request) {
    if (!variant.contains(LANGUAGE_MARK)) {
      return false;
    }
    List<Preference> wanted = Preference.of(request, LANGUAGE);
    return !wanted.isEmpty()
        && wanted.get(0).weight() > (wanted.size() == 1 ? 0 : wanted.get(1).weight())
        && FieldLists.tokens(response, "Content-Language").equals(List.of(wanted.get(0).name()))
        && variant.startsWith(
            keyButLanguage(request, response, varyNames(response)) + LANGUAGE_MARK);
  }

  private static boolean allowsAnyOrigin(HttpFields response) {
    return "*".equals(response.get(HttpHeader.ACCESS_CONTROL_ALLOW_ORIGIN));
  }

  /**
   * A field's value, without the differences that mean nothing. Absent is not the same as empty.
   */
  private static String value(HttpFields request, String name) {
    if (!request.contains(name)) {
      return "";
    }
    boolean weighted = name.equals(LANGUAGE) || name.equals("accept-encoding");
    return ":"
        + Joiner.on(',')
            .join(weighted ? Preference.of(request, name) : FieldLists.members(request, name));
  }

  private static String hash(CharSequence text) {
    return Hashing.sha256().hashString(text, StandardCharsets.UTF_8).toString().substring(0, 32);
  }
}
