package squirrel.agent.share;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static squirrel.agent.share.TestGroup.FRESH;
import static squirrel.agent.share.TestGroup.FROM_PEER;
import static squirrel.agent.share.TestGroup.TRUSTING;
import static squirrel.agent.share.TestGroup.bytes;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import org.eclipse.jetty.http.HttpFields;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.agent.http.Url;
import squirrel.agent.rules.ByteRange;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.wire.Asking;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.Want;
import squirrel.agent.testing.ProxyClient;
import squirrel.agent.testing.RawOrigin;
import squirrel.agent.testing.TestOrigin;
import squirrel.agent.verify.Field;
import squirrel.agent.verify.Seal;

/** A member that dies in the middle of a body. */
class ResumptionTest {
  private static final byte[] BODY = bytes(9 << 20, 1);
  private static final byte[] OTHER = bytes(9 << 20, 2);
  private static final int CUT = 3 << 20;

  @TempDir static Path folder;
  @AutoClose static TestGroup group;
  static TestNode node;
  static Rogue dying;

  @BeforeAll
  static void start() throws IOException {
    group = new TestGroup(folder);
    node = group.add(TRUSTING);
    dying = group.addRogue();
  }

  /** Sends a third of {@link #BODY}, and dies once the client has the head. */
  private static ProxyClient.Got fetchFromDyingMember(
      Url url, boolean sealedFirst, String validator) throws IOException {
    CountDownLatch headSent = new CountDownLatch(1);
    dying.on(
        url,
        (want, out) -> {
          out.note(
              sealedFirst
                  ? new Note.Copy(
                      dying.sign(url, want.form(), 200, BODY, FRESH, validator),
                      0,
                      Note.Obtained.HELD,
                      false)
                  : new Note.Arriving(
                      200,
                      Field.of(TestOrigin.fields(FRESH, validator)),
                      BODY.length,
                      0,
                      Note.Obtained.HELD));
          Rogue.data(out, BODY, CUT);
          Uninterruptibles.awaitUninterruptibly(headSent);
          throw new IOException("dies");
        });
    try (Socket socket = node.client().begin("GET", url)) {
      assertThat(RawOrigin.readHead(socket)).contains(FROM_PEER);
      ByteArrayOutputStream got = new ByteArrayOutputStream();
      got.write(socket.getInputStream().readNBytes(CUT / 2));
      headSent.countDown();
      try {
        got.write(socket.getInputStream().readNBytes(BODY.length - got.size()));
      } catch (IOException aborted) {
        got.reset();
      }
      return new ProxyClient.Got(
          200, HttpFields.EMPTY, got.toString(ISO_8859_1), got.size() == BODY.length);
    }
  }

  private static Url served(byte[] body, String validator, boolean honoursRanges) {
    Url url = group.homedAt(dying.id(), ".iso");
    group.origin.on(
        url.path(),
        (request, response) -> {
          String range = request.headers().get("Range");
          String ifRange = request.headers().get("If-Range");
          if (!honoursRanges
              || range == null
              || (ifRange != null && !validator.endsWith(ifRange))) {
            TestOrigin.send(response, 200, body, FRESH, validator);
            return;
          }
          int first = Integer.parseInt(range.replaceAll("\\D", ""));
          TestOrigin.send(
              response,
              206,
              Arrays.copyOfRange(body, first, body.length),
              FRESH,
              validator,
              "Content-Range: " + new ByteRange(first, body.length - 1).contentRange(body.length));
        });
    return url;
  }

  @ParameterizedTest
  @CsvSource({"true, ETag: \"1\"", "false, ETag: \"1\"", "true, X-None: 1"})
  void theRestComesFromTheOriginByARange(boolean sealedFirst, String validator) throws IOException {
    Url url = served(BODY, validator, true);
    assertThat(fetchFromDyingMember(url, sealedFirst, validator).bytes()).isEqualTo(BODY);
    assertThat(group.gets(url))
        .singleElement()
        .satisfies(seen -> assertThat(seen.headers().get("Range")).matches("bytes=[1-9]\\d{6}-"));
  }

  @ParameterizedTest
  @CsvSource({"true, ETag: \"1\", false", "false, ETag: \"1\", false", "false, X-None: 1, true"})
  void withoutRangesOrAValidatorTheStartIsFetchedAgainAndCompared(
      boolean sealedFirst, String validator, boolean honoursRanges) throws IOException {
    assertThat(
            fetchFromDyingMember(served(BODY, validator, honoursRanges), sealedFirst, validator)
                .bytes())
        .isEqualTo(BODY);
  }

  @ParameterizedTest
  @CsvSource({
    "true, ETag: \"1\", ETag: \"2\"",
    "false, ETag: \"1\", ETag: \"2\"",
    "true, X-None: 1, X-None: 1",
    "false, X-None: 1, X-None: 1",
    "true, ETag: \"1\", ETag: \"1\""
  })
  void anotherVersionIsAnAbortAndNeverASplice(boolean sealedFirst, String had, String now)
      throws IOException {
    Url url = served(OTHER, now, true);
    assertThat(fetchFromDyingMember(url, sealedFirst, had).whole()).isFalse();
    assertThat(node.get(url, "Cache-Control: only-if-cached").status()).isEqualTo(504);
    assertThat(node.blocked()).isEmpty();
  }

  @Test
  void theRestComesFromAnotherHolderWithoutTheOrigin(@TempDir Path other) throws Exception {
    try (TestGroup own = new TestGroup(other)) {
      TestNode home = own.add(TRUSTING);
      TestNode holder = own.add(TRUSTING);
      TestNode requester = own.add(TRUSTING);
      Rogue rogue = own.addRogue();
      Url url = own.homedAt(home.id(), ".iso");
      own.origin.serve(url.path(), BODY, FRESH);
      rogue.offer(home.id(), url, BODY);
      rogue.on(url, (want, out) -> out.note(Note.Refused.of(Note.Why.MISS)));
      holder.get(url);
      Seal seal = rogue.sealFrom(holder.id(), url);
      holder.control("cache.purge", Map.of("url", url.full()));
      rogue.offer(home.id(), url, BODY);
      rogue.on(
          url,
          (want, out) -> {
            rogue.on(url, (again, to) -> Rogue.send(to, seal, BODY));
            out.note(new Note.Copy(seal, 0, Note.Obtained.HELD, false));
            Rogue.data(out, BODY, CUT);
            // Only now is there a second holder, so the requester cannot have begun with it.
            assertThat(holder.get(url).whole()).isTrue();
            // It stores and offers its copy after delivering it.
            Asking finished =
                new Asking(Want.of(url.key(), Form.PLAIN), Set.of(rogue.id(), requester.id()));
            TestGroup.soon()
                .until(
                    () ->
                        rogue.call(home.id(), Op.FIND, finished) instanceof Note.Holders named
                            && named.peers().contains(rogue.peer(holder.id())));
            throw new IOException("dies");
          });
      int before = own.gets(url).size();
      assertThat(requester.get(url).bytes()).isEqualTo(BODY);
      assertThat(own.gets(url)).hasSize(before);
    }
  }
}
