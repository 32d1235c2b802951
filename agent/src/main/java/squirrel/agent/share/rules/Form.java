package squirrel.agent.share.rules;

import static com.google.common.collect.ImmutableSet.toImmutableSet;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Call;
import squirrel.agent.http.internal.MediaType;
import squirrel.agent.rules.Encodings;
import squirrel.agent.rules.FieldLists;
import squirrel.agent.rules.Variants;
import squirrel.agent.verify.Claims;

/**
 * All that the group learns of a client's request besides its URL. Each form stands for one
 * canonical request, on which shared copies are keyed, and which a home sends when it fetches for
 * another member.
 *
 * @param origin whether the client sent an Origin
 * @param also what else the client can use: {@code br}, {@code zstd}, {@code same-origin} if its
 *     Origin is the URL's own, and the image types that it names. These choose no variant, and only
 *     rule copies out. Release 0.1.0 ignores them, and so is never given a copy that needs one
 */
public record Form(
    Accept accept,
    boolean gzip,
    boolean origin,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) Set<String> also) {
  private static final String SAME_ORIGIN = "same-origin";
  private static final Set<String> CODINGS = Set.of("br", "zstd");

  /** Image types that not every client of one class can show. */
  static final Set<String> RARE_TYPES =
      Set.of("image/apng", "image/heic", "image/heif", "image/jp2", "image/jxl", "image/svg+xml");

  public static final Form PLAIN = new Form(Accept.ANY, false, false);

  private static final Pattern REFUSED = Pattern.compile(";\\s*q=0(?:\\.0*)?$");
  private static final String USER_AGENT = "Squirrel/1 (shared web cache)";
  private static final String ORIGIN = "https://squirrel.invalid";

  private static final ImmutableMap<Form, HttpFields> REQUESTS =
      Maps.toMap(
          Arrays.stream(Accept.values())
              .flatMap(
                  accept ->
                      Stream.of(false, true)
                          .flatMap(
                              gzip ->
                                  Stream.of(
                                      new Form(accept, gzip, false), new Form(accept, gzip, true))))
              .toList(),
          Form::request);

  /** The classes that Accept is reduced to. */
  public enum Accept {
    ANY("*/*"),
    HTML("text/html,*/*;q=0.8"),
    CSS("text/css,*/*;q=0.1"),
    JSON("application/json,*/*;q=0.1"),
    WEBP("image/webp,image/*,*/*;q=0.8"),
    AVIF("image/avif,image/webp,image/*,*/*;q=0.8");

    private final String value;

    Accept(String value) {
      this.value = value;
    }
  }

  public Form {
    requireNonNull(accept, "accept");
    also = also == null ? Set.of() : also.stream().filter(Form::isKnown).collect(toImmutableSet());
  }

  public Form(Accept accept, boolean gzip, boolean origin) {
    this(accept, gzip, origin, Set.of());
  }

  /** As {@link #of(HttpFields)}, with all else that the client can use. */
  public static Optional<Form> of(Call call) {
    HttpFields client = call.headers();
    Set<String> also = new TreeSet<>(Sets.intersection(RARE_TYPES, namedTypes(client)));
    CODINGS.stream().filter(coding -> Encodings.accepts(client, coding)).forEach(also::add);
    if (isSameOrigin(call)) {
      also.add(SAME_ORIGIN);
    }
    return of(client).map(form -> form.with(also));
  }

  /** The form of a client's request; empty if no canonical request would suit the client. */
  public static Optional<Form> of(HttpFields client) {
    return accept(Ascii.toLowerCase(String.join(",", client.getValuesList(HttpHeader.ACCEPT))))
        .map(
            accept ->
                new Form(
                    accept, Encodings.accepts(client, "gzip"), client.contains(HttpHeader.ORIGIN)));
  }

  /** A form that a shared response answers, given the variant under which it is stored. */
  public static Optional<Form> ofVariant(String variant, HttpFields response) {
    boolean coded = !Claims.codingOf(response).isEmpty();
    return REQUESTS.keySet().stream()
        .sorted(Comparator.comparing(form -> form.gzip != coded))
        .map(form -> form.with(form.needs(response)))
        .filter(
            form -> form.fits(response) && Variants.key(form.headers(), response).equals(variant))
        .findFirst();
  }

  public static Set<Form> all() {
    return REQUESTS.keySet();
  }

  /** The canonical request's headers. */
  public HttpFields headers() {
    return requireNonNull(REQUESTS.get(with(Set.of())));
  }

  /**
   * Whether a client of this form can use the response's coding. Any may be given gzip: a server
   * that sends it unasked does so to everybody, and the variant tells which it was.
   */
  public boolean fits(HttpFields response) {
    String coding = Claims.codingOf(response);
    return coding.isEmpty()
        || coding.equals("gzip")
        || (CODINGS.contains(coding) && also.contains(coding));
  }

  /** Whether a client of this form has all that a shared copy needs, its coding included. */
  public boolean suits(HttpFields response) {
    return fits(response) && also.containsAll(needs(response));
  }

  /** Whether the response is in gzip, which the client did not ask for. */
  public boolean isUnasked(HttpFields response) {
    return !gzip && Claims.codingOf(response).equals("gzip");
  }

  boolean sameOrigin() {
    return also.contains(SAME_ORIGIN);
  }

  static boolean isSameOrigin(Call call) {
    return call.url().origin().equals(call.headers().get(HttpHeader.ORIGIN));
  }

  /** The media types that a request's Accept names in full. */
  static Set<String> namedTypes(HttpFields request) {
    return FieldLists.members(request, "Accept").stream()
        .filter(member -> !REFUSED.matcher(member).find())
        .map(MediaType::bare)
        .filter(type -> !type.endsWith("*"))
        .collect(toImmutableSet());
  }

  /** What must be in {@link #also} for a client of this class to use a response. */
  private Set<String> needs(HttpFields response) {
    Set<String> needs =
        new TreeSet<>(Sets.intersection(CODINGS, Set.of(Claims.codingOf(response))));
    if (origin && !response.getValuesList("Access-Control-Allow-Origin").equals(List.of("*"))) {
      needs.add(SAME_ORIGIN);
    }
    if (RARE_TYPES.contains(MediaType.of(response)) && Varies.of(response).accept()) {
      needs.add(MediaType.of(response));
    }
    return needs;
  }

  private Form with(Set<String> others) {
    return others.equals(also) ? this : new Form(accept, gzip, origin, others);
  }

  private static boolean isKnown(@Nullable String token) {
    return token != null
        && (token.equals(SAME_ORIGIN) || CODINGS.contains(token) || RARE_TYPES.contains(token));
  }

  /** This form without the parts on which a response does not vary. */
  public Form narrowed(Varies varies) {
    return new Form(varies.accept() ? accept : Accept.ANY, varies.encoding() && gzip, origin);
  }

  /** The name under which a response to this form is signed. */
  public String variant(HttpFields response) {
    Form chosen = narrowed(Varies.of(response));
    return Ascii.toLowerCase(chosen.accept.name())
        + (chosen.gzip && !CODINGS.contains(Claims.codingOf(response)) ? " gzip" : "")
        + (origin ? " origin" : "");
  }

  private HttpFields request() {
    HttpFields.Mutable headers =
        HttpFields.build()
            .add(HttpHeader.USER_AGENT, USER_AGENT)
            .add(HttpHeader.ACCEPT, accept.value)
            .add(HttpHeader.ACCEPT_ENCODING, gzip ? "gzip" : "identity");
    return (origin ? headers.add(HttpHeader.ORIGIN, ORIGIN) : headers).asImmutable();
  }

  private static Optional<Accept> accept(String value) {
    if (value.startsWith("text/html")) {
      return Optional.of(Accept.HTML);
    }
    if (value.startsWith("text/css")) {
      return Optional.of(Accept.CSS);
    }
    if (value.startsWith("application/json")) {
      return Optional.of(Accept.JSON);
    }
    if (value.startsWith("image/") && value.contains("image/webp")) {
      return Optional.of(value.contains("image/avif") ? Accept.AVIF : Accept.WEBP);
    }
    boolean anything =
        value.isEmpty() || value.contains("/*") || value.startsWith("application/octet-stream");
    return anything ? Optional.of(Accept.ANY) : Optional.empty();
  }
}
