package squirrel.agent.http.internal;

import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** Reads a Content-Type as rules compare it. */
public final class MediaType {
  private MediaType() {}

  /** In lower case and without parameters; empty if there is none. */
  public static String of(HttpFields response) {
    return bare(Strings.nullToEmpty(response.get(HttpHeader.CONTENT_TYPE)));
  }

  /** The same of one type, as in Accept. */
  public static String bare(String type) {
    int semicolon = type.indexOf(';');
    return Ascii.toLowerCase((semicolon < 0 ? type : type.substring(0, semicolon)).strip());
  }
}
