package squirrel.agent.share.internal.downloads;

import static com.google.common.base.Strings.nullToEmpty;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import squirrel.agent.exec.internal.PackageManagers;
import squirrel.agent.http.Url;
import squirrel.protocol.id.Digest;

/** The shapes of the download protocols' URLs, on any host. */
public final class DownloadUrls {
  private static final Pattern REGISTRY_BLOB =
      Pattern.compile("/v2/(.{1,255})/blobs/sha256(?::|%3[aA])([0-9a-f]{64})$");
  private static final Pattern REGISTRY_STORAGE =
      Pattern.compile("/blobs/sha256(?:(?::|%3[aA])|/[0-9a-f]{2}/)([0-9a-f]{64})(?:/data)?$");
  private static final Pattern RELEASE_FILE = Pattern.compile("/releases/download/[^/]+/.");
  private static final Pattern LINKED_TAG = Pattern.compile("\"?([0-9a-f]{64})\"?");
  private static final Pattern SIGNATURE =
      Pattern.compile("(?i)(?:sig|signature|token|verify|hmac|jwt)=[^&]|=[^&]{16}");

  /** Hugging Face's links for people end so. */
  private static final String AS_ATTACHMENT = "download=true";

  private DownloadUrls() {}

  /** The digest that a request to an OCI registry asks for. */
  static Optional<Digest> ofRegistryBlob(Url url) {
    return digest(REGISTRY_BLOB, 2, url);
  }

  /** The digest in the path of a registry's storage. */
  static Optional<Digest> ofRegistryStorage(Url url) {
    return digest(REGISTRY_STORAGE, 1, url);
  }

  /** The SHA-256 that Hugging Face gives in its redirect from {@code /resolve/}. */
  static Optional<Digest> ofModelFile(Url url, HttpFields redirect) {
    Matcher tag = LINKED_TAG.matcher(nullToEmpty(redirect.get("X-Linked-Etag")));
    return url.path().contains("/resolve/") && tag.matches()
        ? Optional.of(Digest.parse(tag.group(1)))
        : Optional.empty();
  }

  /** Whether a URL names a blob, a release's file or a package, and holds no secret itself. */
  public static boolean isStable(Url url) {
    return hasNoSecret(url)
        && (ofRegistryBlob(url).isPresent()
            || RELEASE_FILE.matcher(url.path()).find()
            || PackageManagers.isArtifact(url));
  }

  static boolean hasNoSecret(Url url) {
    String query = nullToEmpty(url.query());
    return query.isEmpty() || query.equals(AS_ATTACHMENT);
  }

  /** Whether a link has a query that nobody would type or guess. */
  public static boolean looksSigned(Url url) {
    return SIGNATURE.matcher(nullToEmpty(url.query())).find();
  }

  /** The address of a git-lfs batch request. */
  static boolean isLfsBatch(Url url) {
    return url.path().endsWith("/objects/batch");
  }

  /**
   * The part of a service to which one permission applies: a registry's repository, or else the
   * first segment of the path, which for npm is the scope.
   */
  static String scopeOf(Url url) {
    String path = url.path();
    int end = Math.max(path.lastIndexOf("/blobs/"), path.lastIndexOf("/manifests/"));
    end = end < 0 ? path.indexOf('/', 1) : end;
    return url.origin() + (end < 0 ? "" : path.substring(0, end));
  }

  private static Optional<Digest> digest(Pattern shape, int group, Url url) {
    String path = url.path();
    if (!path.contains("/blobs/sha256")) {
      return Optional.empty();
    }
    Matcher hash = shape.matcher(path);
    return hash.find() ? Optional.of(Digest.parse(hash.group(group))) : Optional.empty();
  }
}
