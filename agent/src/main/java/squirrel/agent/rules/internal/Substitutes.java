package squirrel.agent.rules.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.http.Call;
import squirrel.agent.http.Url;
import squirrel.agent.http.internal.MediaType;

/**
 * Recognises a success that is plainly not the file that was asked for: the page of a captive
 * portal or a filter, or an error sent as a 200.
 */
public final class Substitutes {
  /** How much of a body {@link #beginsAsPage} looks at. */
  public static final int TELLING_BYTES = 512;

  private static final Set<String> PAGE_TYPES = Set.of("text/html", "application/xhtml+xml");
  private static final Set<String> PAGE_DESTINATIONS =
      Set.of("", "document", "iframe", "frame", "embed", "object", "empty");
  private static final Pattern PAGE_ENDING =
      Pattern.compile("[sx]?html?|php\\d?|aspx?|jsp|cfm|cgi|pl|do|action");

  /** A name with an ending, or one of apt's indexes, which have none. */
  private static final Pattern FILE_NAME =
      Pattern.compile(".*\\.(?:7z|[a-z][a-z0-9]{0,11})|inrelease|release|packages|sources");

  private static final Pattern HTML_START =
      Pattern.compile(
          "(?i)(?:\u00ef\u00bb\u00bf)?\\s*+(?:(?:<\\?xml[^>]*+>|<!--[^>]*+>)\\s*+)*+<(?:!doctype\\s+html|html|head|body|meta|script|title)[\\s>]");

  private Substitutes() {}

  /** Whether a release artifact was answered with something else, by its headers. */
  public static boolean replacesRelease(Call call, int status, HttpFields response) {
    if (!call.release() || !HttpStatus.isSuccess(status)) {
      return false;
    }
    String type = MediaType.of(response);
    String ending = endingOf(call.url());
    // text/plain says nothing: it is what many servers call every file that they do not know.
    return PAGE_TYPES.contains(type)
        || (type.matches(".*[/+]xml") && !ending.equals("pom"))
        || (type.matches("(?:application|text)/(?:problem\\+)?json") && isArchive(ending))
        || type.matches("image/(?:png|gif|jpeg)")
        || status == HttpStatus.NO_CONTENT_204
        || (isArchive(ending) && "0".equals(response.get(HttpHeader.CONTENT_LENGTH)));
  }

  /** Whether a page came where the URL or the request names another kind of file. */
  public static boolean isPageForFile(Call call, HttpFields response) {
    if (!PAGE_TYPES.contains(MediaType.of(response))) {
      return false;
    }
    return !PAGE_DESTINATIONS.contains(Strings.nullToEmpty(call.headers().get("Sec-Fetch-Dest")))
        || (FILE_NAME.matcher(nameOf(call.url())).matches()
            && !PAGE_ENDING.matcher(endingOf(call.url())).matches());
  }

  /** Whether a body that should be a release artifact begins as a web page. Consumes nothing. */
  public static boolean beginsAsPage(ByteBuffer start) {
    ByteBuffer telling = start.slice(start.position(), Math.min(TELLING_BYTES, start.remaining()));
    return HTML_START.matcher(ISO_8859_1.decode(telling)).lookingAt();
  }

  /** A blob named by its digest has no ending, and may hold anything. */
  private static boolean isArchive(String ending) {
    return !Set.of("", "pom", "module", "json").contains(ending);
  }

  private static String nameOf(Url url) {
    String path = url.path();
    return Ascii.toLowerCase(path.substring(path.lastIndexOf('/') + 1));
  }

  private static String endingOf(Url url) {
    String name = nameOf(url);
    int dot = name.lastIndexOf('.');
    return dot < 0 ? "" : name.substring(dot + 1);
  }
}
