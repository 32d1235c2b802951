package squirrel.agent.rules;

import java.util.List;
import java.util.Set;
import org.eclipse.jetty.http.HttpFields;

/** Content codings. Bodies stay as the origin encoded them, so a client must accept the coding. */
public final class Encodings {
  private static final Set<String> NEGOTIATED = Set.of("gzip", "deflate", "br", "zstd");

  private Encodings() {}

  /** Whether a request accepts a coding. Without Accept-Encoding, it accepts none. */
  public static boolean accepts(HttpFields request, String coding) {
    boolean wildcard = false;
    for (Preference preference : Preference.of(request, "Accept-Encoding")) {
      if (standardName(preference.name()).equals(coding)) {
        return preference.weight() > 0;
      }
      wildcard |= preference.name().equals("*") && preference.weight() > 0;
    }
    return wildcard;
  }

  /** The gzip, deflate, br and zstd codings that a response has applied. */
  static List<String> of(HttpFields response) {
    return FieldLists.tokens(response, "Content-Encoding").stream()
        .map(Encodings::standardName)
        .filter(NEGOTIATED::contains)
        .toList();
  }

  private static String standardName(String coding) {
    return coding.equals("x-gzip") ? "gzip" : coding;
  }
}
