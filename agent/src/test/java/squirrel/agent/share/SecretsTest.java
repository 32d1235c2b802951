package squirrel.agent.share;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static squirrel.agent.share.TestGroup.FRESH;
import static squirrel.agent.share.TestGroup.TRUSTING;
import static squirrel.agent.share.TestGroup.soon;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.read.ListAppender;
import com.google.common.collect.ObjectArrays;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.http.Url;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.Want;
import squirrel.agent.testing.TestOrigin;
import squirrel.protocol.id.NodeId;

/** Markers planted in everything personal must reach no peer, no peer's disk and no log. */
class SecretsTest {
  private static final String MARKER = "MARKER";
  private static final String[] PERSONAL = {
    "Referer: https://page.test/MARKER",
    "Origin: https://MARKER.test",
    "User-Agent: MARKER/1",
    "Accept-Language: x-MARKER",
    "Accept: text/x-MARKER, */*",
    "If-None-Match: \"MARKER\""
  };

  @Test
  void nothingPersonalLeavesTheMachine(@TempDir Path folder) throws Exception {
    ListAppender<ILoggingEvent> log = new ListAppender<>();
    log.list = new CopyOnWriteArrayList<>();
    log.start();
    var root = (ch.qos.logback.classic.Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
    root.addAppender(log);
    try (TestGroup group = new TestGroup(folder)) {
      TestNode user =
          group.add(TRUSTING, "log.level = 'trace'", "sites.share_content = ['links.test']");
      TestNode peer = group.add(TRUSTING, "log.level = 'trace'");
      Rogue listener = group.addRogue();

      List<Url> urls = new ArrayList<>();
      for (NodeId home : List.of(peer.id(), listener.id())) {
        for (Function<String, Url> site :
            List.<Function<String, Url>>of(group.origin::https, group::unlisted)) {
          Function<String, Url> fresh =
              query -> group.homedAt(home, number -> site.apply("/" + number + query));
          urls.addAll(browse(group.origin, user, fresh));
        }
      }
      soon().until(() -> peer.objects() >= 2);
      for (Url url : urls) {
        for (Form form : List.of(Form.PLAIN, new Form(Form.Accept.ANY, false, true))) {
          listener.call(user.id(), Op.GET, new Getting(Want.of(url.key(), form), null, 0));
        }
      }
      group.remove(user);

      assertThat(listener.heard())
          .anyMatch(message -> message.startsWith("ask "))
          .anyMatch(message -> message.contains("for everybody"))
          .noneMatch(message -> message.contains(MARKER));
      try (Stream<Path> files = Files.walk(peer.folders().cache().getParent())) {
        assertThat(files.filter(Files::isRegularFile))
            .isNotEmpty()
            .allSatisfy(
                file -> assertThat(Files.readString(file, ISO_8859_1)).doesNotContain(MARKER));
      }
      assertThat(log.list)
          .isNotEmpty()
          .allSatisfy(
              event ->
                  assertThat(
                          event.getFormattedMessage()
                              + (event.getThrowableProxy() == null
                                  ? ""
                                  : ThrowableProxyUtil.asString(event.getThrowableProxy())))
                      .doesNotContain(MARKER));
    } finally {
      root.detachAppender(log);
    }
  }

  private static List<Url> browse(TestOrigin origin, TestNode user, Function<String, Url> fresh)
      throws IOException {
    List<Url> urls = new ArrayList<>();
    Url open = fresh.apply("");
    origin.serve(
        open.path(),
        "for everybody",
        FRESH,
        "Access-Control-Allow-Origin: *",
        "Set-Cookie: __cf_bm=MARKER");
    assertThat(user.get(open, ObjectArrays.concat(PERSONAL, "Cookie: __cf_bm=MARKER")).text())
        .isEqualTo("for everybody");
    urls.add(open);

    for (String credential :
        List.of("Cookie: id=MARKER", "Authorization: Bearer MARKER", "X-Company-Token: MARKER")) {
      urls.add(secret(origin, user, fresh.apply(""), "X-None: 1", credential));
    }
    for (String personal :
        List.of("Cache-Control: private", "Set-Cookie: id=MARKER", "Vary: Accept-Language")) {
      urls.add(secret(origin, user, fresh.apply(""), personal, PERSONAL));
    }
    urls.add(secret(origin, user, fresh.apply("?token=MARKER"), "X-None: 1"));

    Url echo = fresh.apply("");
    origin.on(
        echo.path(),
        (request, response) ->
            TestOrigin.send(
                response,
                200,
                new byte[1],
                FRESH,
                "X-Seen: " + request.headers().get("User-Agent")));
    user.get(echo, "User-Agent: MARKER/1");
    urls.add(echo);
    return urls;
  }

  private static Url secret(
      TestOrigin origin, TestNode user, Url url, String responseHeader, String... requestHeaders)
      throws IOException {
    origin.serve(url.path(), MARKER, FRESH, "Access-Control-Allow-Origin: *", responseHeader);
    assertThat(user.get(url, requestHeaders).text()).isEqualTo(MARKER);
    return url;
  }
}
