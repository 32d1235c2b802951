package squirrel.agent.verify;

import com.google.common.base.Strings;
import java.util.Set;
import squirrel.agent.config.VerifyMode;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;

/**
 * What a request needs of a peer's copy, besides its fetcher's signature. The request decides,
 * since a peer controls the Content-Type.
 */
public enum Need {
  /** Only that it matches a hash in the URL. */
  SIGNED,
  /** The same; but it is an image, a font or media, and must never be reused as anything else. */
  MEDIA,
  /** That it matches any digest that the origin declares on a HEAD. */
  DOWNLOAD,
  /** That the whole body matches a hash from the origin or the URL before any of it is used. */
  VOUCHED;

  public static final String DESTINATION = "Sec-Fetch-Dest";

  private static final Set<String> MEDIA_DESTINATIONS =
      Set.of("image", "font", "audio", "video", "track");

  public static Need of(VerifyMode mode, Call call) {
    return switch (mode) {
      case GROUP -> SIGNED;
      case STRICT -> VOUCHED;
      case GUARDED -> {
        if (isDownload(call)) {
          yield DOWNLOAD;
        }
        yield MEDIA_DESTINATIONS.contains(Strings.nullToEmpty(call.headers().get(DESTINATION)))
            ? MEDIA
            : VOUCHED;
      }
    };
  }

  /** A command-line client's request, or a navigation to an archive or a program. */
  public static boolean isDownload(Call call) {
    return !isFromPage(call)
        || ("document".equals(call.headers().get(DESTINATION)) && FileKinds.isDownload(call.url()));
  }

  /** Whether a browser made the request. On plain HTTP browsers name no destination. */
  public static boolean isFromPage(Call call) {
    return call.client() == Client.BROWSER || call.headers().contains(DESTINATION);
  }
}
