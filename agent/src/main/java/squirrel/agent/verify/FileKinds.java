package squirrel.agent.verify;

import com.google.common.base.Ascii;
import java.util.Set;
import java.util.regex.Pattern;
import squirrel.agent.http.Url;

/** What the end of a URL's path says that a file is. */
public final class FileKinds {
  private static final Set<String> DOWNLOADS =
      Set.of(
          ("7z aab aar apk appimage bin bz2 cab conda crate deb dmg ear egg exe gem gguf gz img"
                  + " iso jar lz lzma msi msix nupkg onnx ova pkg pt pth qcow2 rar rpm safetensors"
                  + " snap tar tbz2 tgz txz udeb vmdk vsix war whl xz zip zst")
              .split(" "));
  private static final Set<String> DESCRIPTORS = Set.of("pom", "module");
  private static final Pattern CHANGING =
      Pattern.compile(
          "-SNAPSHOT|/dists/|/repodata/|/(?:APKINDEX|Packages|Sources|Contents|Translation|repodata|maven-metadata)[^/]*$");

  private FileKinds() {}

  /** An archive or a binary, which a browser saves and does not show. */
  public static boolean isDownload(Url url) {
    return DOWNLOADS.contains(extension(url));
  }

  /** A package of one fixed version: not an index, a checksum, a signature or a snapshot. */
  public static boolean isRelease(Url url) {
    return (isDownload(url) || DESCRIPTORS.contains(extension(url)))
        && !CHANGING.matcher(url.path()).find();
  }

  private static String extension(Url url) {
    String path = url.path();
    return Ascii.toLowerCase(path.substring(path.lastIndexOf('.') + 1));
  }
}
