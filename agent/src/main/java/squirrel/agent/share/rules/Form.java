package squirrel.agent.share.rules;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import squirrel.agent.rules.Encodings;
import squirrel.agent.rules.Variants;
import squirrel.agent.verify.Claims;

/**
 * All that the group learns of a client's request besides its URL. Each form stands for one
 * canonical request.
 *
 * @param origin whether the client sent an Origin
 */
public record Form(Accept accept, boolean gzip, boolean origin) {
  public static final Form PLAIN = new Form(Accept.ANY, false, false);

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
    return REQUESTS.keySet().stream()
        .filter(
            form -> form.fits(response) && Variants.key(form.headers(), response).equals(variant))
        .findFirst();
  }

  public static Set<Form> all() {
    return REQUESTS.keySet();
  }

  /** The canonical request's headers. */
  public HttpFields headers() {
    return requireNonNull(REQUESTS.get(this));
  }

  /** Whether a client of this form accepts the response's coding. */
  public boolean fits(HttpFields response) {
    String coding = Claims.codingOf(response);
    return coding.isEmpty() || (gzip && coding.equals("gzip"));
  }

  /** This form without the parts on which a response does not vary. */
  public Form narrowed(Varies varies) {
    return new Form(varies.accept() ? accept : Accept.ANY, varies.encoding() && gzip, origin);
  }

  /** The name under which a response to this form is signed. */
  public String variant(HttpFields response) {
    Form chosen = narrowed(Varies.of(response));
    return Ascii.toLowerCase(chosen.accept.name())
        + (chosen.gzip ? " gzip" : "")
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
