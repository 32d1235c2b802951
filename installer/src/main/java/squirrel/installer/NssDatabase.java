package squirrel.installer;

import com.google.common.collect.ObjectArrays;
import com.google.common.hash.Funnels;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import com.google.common.io.MoreFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * An NSS database on Linux: the one that the Chromium family shares, or a Firefox profile's.
 *
 * <p>A database that had to be made is deleted with our last certificate, but only if nobody else
 * has written to it: Firefox keeps the key to saved passwords there.
 */
record NssDatabase(String owner, Path folder, Machine machine, Receipt receipt)
    implements TrustStore {
  private static final List<String> FILES = List.of("cert9.db", "key4.db", "pkcs11.txt");

  /** A line of the listing whose first group of flags, that for TLS, has a C. */
  private static final Pattern TRUSTED = Pattern.compile("\\s[a-zA-Z]*C[a-zA-Z]*,\\w*,\\w*\\s*$");

  @Override
  public String title() {
    return "the trust store of " + owner + " (" + folder + ")";
  }

  @Override
  public Contents look() throws IOException {
    if (!Files.exists(folder.resolve("cert9.db"))) {
      return new Contents(Set.of(), Set.of());
    }
    String listing = certutil("-L");
    String trusted =
        listing.lines().filter(TRUSTED.asPredicate()).collect(Collectors.joining("\n"));
    return new Contents(Root.namesIn(listing), Root.namesIn(trusted));
  }

  @Override
  public void add(String name, Path pemFile) throws IOException {
    boolean isNew = FILES.stream().map(folder::resolve).noneMatch(Files::exists);
    boolean ours = isNew || receipt.isUntouched(folder, fingerprint());
    if (isNew) {
      receipt.makeFolders(folder);
      certutil("-N", "--empty-password");
    }
    certutil("-A", "-t", "C,,", "-n", name, "-i", pemFile.toString());
    if (ours) {
      receipt.noteDatabase(folder, fingerprint());
    }
  }

  @Override
  public void remove(String name) throws IOException {
    boolean ours = receipt.isUntouched(folder, fingerprint());
    certutil("-D", "-n", name);
    if (ours && look().held().isEmpty()) {
      for (String file : FILES) {
        Files.deleteIfExists(folder.resolve(file));
      }
    } else if (ours) {
      receipt.noteDatabase(folder, fingerprint());
    }
  }

  private String certutil(String... arguments) throws IOException {
    String[] start = {"certutil", "-d", "sql:" + folder};
    return machine.run(ObjectArrays.concat(start, arguments, String.class));
  }

  private String fingerprint() throws IOException {
    Hasher hasher = Hashing.sha256().newHasher();
    for (String name : FILES) {
      Path file = folder.resolve(name);
      if (Files.exists(file)) {
        MoreFiles.asByteSource(file).copyTo(Funnels.asOutputStream(hasher));
      }
    }
    return hasher.hash().toString();
  }
}
