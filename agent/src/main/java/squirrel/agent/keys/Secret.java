package squirrel.agent.keys;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The proxy's password, which keeps the machine's other users out. It lasts across restarts. */
public final class Secret {
  /** The user name that goes with the password. */
  public static final String USER = "squirrel";

  private static final String SCHEME = "Basic ";
  private static final int BYTES = 24;

  private final String password;
  private final String token;

  private Secret(byte[] random) {
    password = HexFormat.of().formatHex(random);
    token = Base64.getEncoder().encodeToString((USER + ":" + password).getBytes(UTF_8));
  }

  /** The secret in the folder {@code keys}, made on first use. */
  public static Secret open(Path keys) throws IOException {
    var file = new KeyFile(keys.resolve("proxy"), "proxy", "Delete it to get a new password.");
    return new Secret(file.randomBytes(BYTES));
  }

  /** Hex digits, which need no escaping in a URL or a shell. */
  public String password() {
    return password;
  }

  /** The value of a Proxy-Authorization header that {@link #admits} accepts. */
  public String header() {
    return SCHEME + token;
  }

  /** Checks a Proxy-Authorization header, in a time that tells nothing of the password. */
  public boolean admits(@Nullable String header) {
    return header != null
        && header.regionMatches(true, 0, SCHEME, 0, SCHEME.length())
        && MessageDigest.isEqual(
            header.substring(SCHEME.length()).strip().getBytes(UTF_8), token.getBytes(UTF_8));
  }

  @Override
  public String toString() {
    return "Secret[hidden]";
  }
}
