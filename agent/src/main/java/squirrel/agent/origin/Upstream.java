package squirrel.agent.origin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Strings;
import com.google.common.net.HostAndPort;
import java.net.URLDecoder;
import java.util.Base64;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/**
 * An HTTP proxy between this machine and origins.
 *
 * @param login {@code user:password}, or empty
 */
record Upstream(HostAndPort address, String login) {
  private static final Pattern SHAPE =
      Pattern.compile(
          "(?i)(?:http://)?(?:([^/]*)@)?([\\w.-]+|\\[[0-9a-f:.]+\\])(?::(\\d{1,5}))?/?");

  /**
   * Reads {@code [http://][user:password@]host[:port]}. Anything else, such as a SOCKS proxy, gives
   * nothing.
   */
  static Optional<Upstream> parse(String text) {
    Matcher parts = SHAPE.matcher(text.strip());
    if (!parts.matches()) {
      return Optional.empty();
    }
    try {
      HostAndPort address =
          HostAndPort.fromString(parts.group(2) + ":" + requireNonNullElse(parts.group(3), "80"));
      String login =
          URLDecoder.decode(Strings.nullToEmpty(parts.group(1)).replace("+", "%2B"), UTF_8);
      return address.getPort() == 0 ? Optional.empty() : Optional.of(new Upstream(address, login));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  /** The headers that a request to this proxy needs. */
  HttpFields headers() {
    if (login.isEmpty()) {
      return HttpFields.EMPTY;
    }
    String token = Base64.getEncoder().encodeToString(login.getBytes(UTF_8));
    return HttpFields.from(new HttpField(HttpHeader.PROXY_AUTHORIZATION, "Basic " + token));
  }

  /** Leaves out the password. */
  @Override
  public String toString() {
    return address.toString();
  }
}
