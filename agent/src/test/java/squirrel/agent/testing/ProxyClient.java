package squirrel.agent.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.ByteStreams;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.http.Url;

/**
 * An HTTP/1.1 client of a proxy on loopback, with a connection for each request and certificate
 * checking on.
 */
public final class ProxyClient {
  private static final int PATIENCE_MILLIS = 60_000;

  /**
   * What came back.
   *
   * @param whole false when the body was cut off
   */
  public record Got(int status, HttpFields headers, String text, boolean whole) {
    /** The body. {@link #text} has one character for each byte. */
    public byte[] bytes() {
      return text.getBytes(ISO_8859_1);
    }

    public String cacheStatus() {
      return String.join(", ", headers.getValuesList("Cache-Status"));
    }
  }

  private final int port;
  private final String login;
  private final SSLContext trust;

  /**
   * A client of the proxy at {@code port}.
   *
   * @param authorization the value of Proxy-Authorization, or empty
   */
  public ProxyClient(int port, String authorization, SSLContext trust) {
    this.port = port;
    this.login = authorization.isEmpty() ? "" : "Proxy-Authorization: " + authorization + "\r\n";
    this.trust = trust;
  }

  /** Headers are written as {@code "Name: value"}. */
  public Got get(Url url, String... headers) throws IOException {
    return send("GET", url, "", headers);
  }

  /** Sends {@code body} as it is: the headers must frame it. */
  public Got send(String method, Url url, String body, String... headers) throws IOException {
    try (Socket socket = begin(method, url, headers)) {
      RawOrigin.write(socket, body);
      return read(socket, method.equals("HEAD"));
    }
  }

  /** Sends the head of a request, and leaves the rest to the caller. */
  public Socket begin(String method, Url url, String... headers) throws IOException {
    Socket socket = url.secure() ? secure(tunnel(url), url) : open();
    String lines = Arrays.stream(headers).map(line -> line + "\r\n").collect(Collectors.joining());
    String head =
        method
            + " "
            + (url.secure() ? url.target() : url.full())
            + " HTTP/1.1\r\nHost: "
            + url.authority()
            + "\r\n"
            + (url.secure() ? "" : login)
            + lines
            + "\r\n";
    socket.getOutputStream().write(head.getBytes(UTF_8));
    return socket;
  }

  /** Sends exactly {@code request}, one byte for each character. */
  public Got raw(String request) throws IOException {
    try (Socket socket = open()) {
      RawOrigin.write(socket, request);
      return read(socket, false);
    }
  }

  public Socket open() throws IOException {
    var socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(PATIENCE_MILLIS);
    socket.setTcpNoDelay(true);
    return socket;
  }

  /**
   * A connection on which CONNECT has been granted; a refusal is thrown with its head as the
   * message.
   */
  public Socket tunnel(Url server) throws IOException {
    Socket socket = open();
    String authority = server.host() + ":" + server.port();
    RawOrigin.write(
        socket,
        "CONNECT " + authority + " HTTP/1.1\r\nHost: " + authority + "\r\n" + login + "\r\n");
    String head = RawOrigin.readHead(socket);
    if (!head.startsWith("HTTP/1.1 200")) {
      socket.close();
      throw new IOException(head);
    }
    return socket;
  }

  public Socket secure(Socket tunnel, Url server) throws IOException {
    var socket =
        (SSLSocket)
            trust.getSocketFactory().createSocket(tunnel, server.host(), server.port(), true);
    SSLParameters parameters = socket.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    socket.setSSLParameters(parameters);
    socket.startHandshake();
    return socket;
  }

  /** Reads one response, which may be a 1xx. */
  public static Got read(Socket socket, boolean toHead) throws IOException {
    List<String> lines = RawOrigin.readHead(socket).strip().lines().toList();
    int status = Integer.parseInt(lines.get(0).substring(9, 12));
    HttpFields headers = TestOrigin.fields(lines.stream().skip(1).toArray(String[]::new));
    var body = new ByteArrayOutputStream();
    boolean whole = true;
    try {
      if (!toHead && !HttpStatus.hasNoBody(status)) {
        readBody(socket.getInputStream(), headers, body);
      }
    } catch (EOFException | SocketException | SSLException cutOff) {
      whole = false;
    }
    return new Got(status, headers, body.toString(ISO_8859_1), whole);
  }

  private static void readBody(InputStream in, HttpFields headers, OutputStream body)
      throws IOException {
    if (headers.contains(HttpHeader.TRANSFER_ENCODING)) {
      int size;
      do {
        size = Integer.parseInt(line(in), 16);
        copy(in, size, body);
        line(in);
      } while (size > 0);
    } else if (headers.contains(HttpHeader.CONTENT_LENGTH)) {
      copy(in, headers.getLongField(HttpHeader.CONTENT_LENGTH), body);
    } else {
      in.transferTo(body);
    }
  }

  private static void copy(InputStream in, long count, OutputStream out) throws IOException {
    if (ByteStreams.limit(in, count).transferTo(out) < count) {
      throw new EOFException();
    }
  }

  private static String line(InputStream in) throws IOException {
    var line = new StringBuilder();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        throw new EOFException();
      }
      line.append((char) next);
    }
    return line.toString().strip();
  }
}
