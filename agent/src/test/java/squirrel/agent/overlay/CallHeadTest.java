package squirrel.agent.overlay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.MetaData;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

class CallHeadTest {
  private static final NodeId FROM = new NodeId(1, 2);

  @Test
  void aHeadIsReadAsItWasWritten() throws Exception {
    CallHead head = new CallHead("get", new Caller(new Peer(FROM, "fe80::1", 7381), false), 12);
    MetaData.Request request = head.toRequest();
    assertThat(request.getHttpURI().getPath()).isEqualTo("/squirrel/1/get");
    assertThat(
            CallHead.parse(
                FROM, request.getMethod(), request.getHttpURI().getPath(), request.getHttpFields()))
        .isEqualTo(head);
  }

  @ParameterizedTest
  @CsvSource({
    "GET, /squirrel/1/get, 0, 127.0.0.1:1, 400",
    "POST, /, 0, 127.0.0.1:1, 400",
    "POST, /squirrel/1/a%0Ab, 0, 127.0.0.1:1, 400",
    "POST, /squirrel/2/get, 0, 127.0.0.1:1, 505",
    "POST, /squirrel/1/get, -1, 127.0.0.1:1, 400",
    "POST, /squirrel/1/get, 1048577, 127.0.0.1:1, 413",
    "POST, /squirrel/1/ring, 65537, 127.0.0.1:1, 413",
    "POST, /squirrel/1/get, 0, printer.test:1, 400",
    "POST, /squirrel/1/get, 0, 127.0.0.1, 400"
  })
  void aBadHeadIsDeclinedWithItsStatus(
      String method, String path, String length, String address, int status) {
    assertThatThrownBy(() -> CallHead.parse(FROM, method, path, fields(length, address)))
        .isInstanceOfSatisfying(
            CallHead.Declined.class, e -> assertThat(e.status).isEqualTo(status));
  }

  @Property(tries = 3000, seed = "6")
  void anyHeadIsReadOrDeclined(
      @ForAll @Chars({'/', '1', 'g', '%'}) @StringLength(max = 4) String op,
      @ForAll @Chars({'-', '0', '9'}) @StringLength(max = 21) String length,
      @ForAll @Chars({'[', ']', ':', '.', '1', 'f', '%', '+'}) @StringLength(max = 12)
          String address) {
    for (HttpFields fields : List.of(fields(length, "127.0.0.1:1"), fields("0", address))) {
      for (String path : List.of("/squirrel/1/get", "/squirrel/" + op)) {
        Throwable failure = catchThrowable(() -> CallHead.parse(FROM, "POST", path, fields));
        assertThat(failure == null || failure instanceof CallHead.Declined)
            .as("%s", failure)
            .isTrue();
      }
    }
  }

  private static HttpFields fields(String length, String address) {
    return HttpFields.build().add("content-length", length).add("squirrel-address", address);
  }
}
