package squirrel.agent.cache;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;
import static squirrel.agent.cache.Rig.FRESH;
import static squirrel.agent.cache.Rig.reply;
import static squirrel.agent.rules.Messages.date;
import static squirrel.agent.rules.Messages.fields;

import com.google.common.collect.Iterables;
import com.google.common.collect.MoreCollectors;
import com.google.common.util.concurrent.Uninterruptibles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.cache.Rig.Got;
import squirrel.agent.http.Answer;
import squirrel.agent.http.BadCertificateException;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Call;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reply;
import squirrel.agent.rules.Messages;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;

class ReuseTest extends RigTest {
  /** Too large for the memory tier. */
  private static final String LARGE = "0123456".repeat(220_000);

  @Test
  void aFreshCopyIsServedWithItsAge() throws IOException {
    rig.originSends(200, "one", FRESH, "Age: 5");
    assertThat(rig.get().cacheStatus()).isEqualTo("fwd=uri-miss; detail=origin");
    rig.advance(10);
    Got hit = rig.get();
    assertThat(hit.cacheStatus()).isEqualTo("hit; detail=local");
    assertThat(hit.text()).isEqualTo("one");
    assertThat(hit.headers())
        .containsExactlyInAnyOrderElementsOf(
            fields(FRESH, "Date: " + date(0), "Age: 15", "Content-Length: 3"));
    assertThat(rig.fetched).hasSize(1);
  }

  @Test
  void memoryAnswersOnlyWhatNeedsNoOtherCheck() throws IOException {
    rig.holds("one", FRESH, "Vary: Foo", "ETag: \"a\"");
    rig.get();
    assertThat(Got.of(requireNonNull(atOnce())).text()).isEqualTo("one");
    assertThat(requireNonNull(atOnce("If-None-Match: \"a\"")).status()).isEqualTo(304);
    for (String field :
        List.of(
            "Foo: 1",
            "Origin: https://a.test",
            "Cookie: a=1",
            "Range: bytes=1-",
            "Cache-Control: no-cache")) {
      assertThat(atOnce(field)).as(field).isNull();
    }
    rig.advance(60);
    assertThat(atOnce()).isNull();
  }

  private @Nullable Answer atOnce(String... headers) {
    return rig.cache.serveAtOnce(Messages.get(headers), rig);
  }

  @Test
  void aPeersCopyAgesFromItsStatedAgeWhateverItsDateSays() throws IOException {
    HttpFields fromThePast = fields("Date: " + date(-5 * 3600), "Expires: " + date(-5 * 3600 + 60));
    rig.origin(
        call ->
            new Reply(
                200,
                fromThePast,
                Bodies.of(new byte[1]),
                true,
                Duration.ofSeconds(50),
                () -> new Provenance(true, false, "seal"),
                false));
    assertThat(rig.get().cacheStatus()).isEqualTo("hit; detail=peer");
    rig.advance(9);
    Answer hit = rig.open();
    assertThat(hit.vouched()).isFalse();
    assertThat(Got.of(hit).headers().get("Age")).isEqualTo("59");
    rig.advance(1);
    assertThat(rig.get().cacheStatus()).isEqualTo("hit; detail=peer");
  }

  @Test
  void aCopyThatTheSourceDistrustsIsNeitherServedNorValidated() throws IOException {
    rig.holds("forged", FRESH, "ETag: \"a\"");
    rig.originSends(200, "true", FRESH, "ETag: \"a\"");
    Source wary =
        new Source() {
          @Override
          public Found fetch(Call call, @Nullable Entry stale) throws IOException {
            return rig.fetch(call, stale);
          }

          @Override
          public Reply pass(Call call) throws IOException {
            return rig.pass(call);
          }

          @Override
          public boolean accepts(Head head) {
            return false;
          }
        };
    assertThat(Got.of(rig.cache.serve(Messages.get(), wary)).text()).isEqualTo("true");
    assertThat(rig.fetched.get(0).headers()).isEmpty();
  }

  @Test
  void a304FreshensTheCopyAndItsFields() throws IOException {
    rig.holds("one", FRESH, "ETag: W/\"a\"", "Last-Modified: " + date(-9), "X: old", "Y: kept");
    rig.advance(61);
    rig.originSends(304, "", "ETag: \"a\"", "X: new");
    Got validated = rig.get("If-None-Match: \"the client's\"");
    assertThat(rig.fetched.get(0).headers())
        .containsExactlyElementsOf(
            fields("If-None-Match: W/\"a\"", "If-Modified-Since: " + date(-9)));
    assertThat(validated.cacheStatus()).isEqualTo("fwd=stale; detail=not-modified");
    assertThat(validated.text()).isEqualTo("one");
    rig.advance(59);
    assertThat(rig.get().headers()).containsAll(fields("X: new", "Y: kept", "Age: 59"));
  }

  @Test
  void a304ForAnotherVersionMakesAWholeFetch() throws IOException {
    rig.holds("one", FRESH, "ETag: \"a\"");
    rig.origin(
        call ->
            call.headers().contains("If-None-Match")
                ? reply(304, "", "ETag: \"b\"")
                : reply(200, "two", FRESH, "ETag: \"b\""));
    assertThat(rig.get("Cache-Control: no-cache").text()).isEqualTo("two");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Set-Cookie: id=1", "Cache-Control: private", "Cache-Control: no-store"})
  void a304ThatMakesTheResponsePersonalEndsTheCopy(String field) throws IOException {
    rig.holds(LARGE, "ETag: \"a\"");
    rig.originSends(304, "", field);
    Got last = rig.get();
    assertThat(last.text().equals(LARGE)).isTrue();
    assertThat(last.headers()).containsAll(fields(field));
    assertThat(rig.stored()).isEmpty();
  }

  @Test
  void aCdnCookieReachesOnlyTheClientThatItWasSetFor() throws IOException {
    rig.originSends(200, "one", FRESH, "Set-Cookie: __cf_bm=1");
    assertThat(rig.get().headers().get("Set-Cookie")).isEqualTo("__cf_bm=1");
    assertThat(rig.get("Cookie: __cf_bm=1").headers().get("Set-Cookie")).isNull();
    assertThat(rig.fetched).hasSize(1);
  }

  @Test
  void aCopyDoesNotOutliveAnAnswerThatCannotBeStored() throws IOException {
    rig.holds("one", FRESH);
    rig.originSends(503, "busy");
    assertThat(rig.get("Cache-Control: no-cache").status()).isEqualTo(503);
    assertThat(rig.get().text()).isEqualTo("one");
    rig.originSends(404, "gone");
    assertThat(rig.get("Cache-Control: no-cache").cacheStatus())
        .isEqualTo("fwd=request; detail=no-freshness");
    assertThat(rig.get().status()).isEqualTo(404);
  }

  @Test
  void variantsAreKeptSideBySide() throws IOException {
    rig.origin(call -> reply(200, "for " + call.headers().get("Foo"), FRESH, "Vary: Foo"));
    rig.get("Foo: 1");
    assertThat(rig.get("Foo: 2").cacheStatus()).startsWith("fwd=vary-miss");
    assertThat(List.of(rig.get("Foo: 1").text(), rig.get("Foo: 2").text()))
        .containsExactly("for 1", "for 2");
    assertThat(rig.fetched).hasSize(2);
  }

  @Test
  void aStaleCopyStandsInForAnUnreachableOrigin() throws IOException {
    rig.holds("one", FRESH);
    rig.advance(1000);
    rig.originIsDown();
    assertThat(rig.get())
        .extracting(Got::text, Got::cacheStatus)
        .containsExactly("one", "fwd=stale; detail=origin-unreachable");
    assertThat(rig.get("Range: bytes=1-").text()).isEqualTo("ne");
  }

  @Test
  void aCopyThatMustBeValidatedGivesA504ThatSaysWhy() throws IOException {
    rig.holds("one", FRESH + ", must-revalidate");
    rig.advance(61);
    rig.originIsDown();
    Got error = rig.get();
    assertThat(error.status()).isEqualTo(504);
    assertThat(error.text()).contains("https://cdn.test/lib/a.js", "connection refused");
  }

  @Test
  void aStaleCopyNeverHidesABadCertificate() throws IOException {
    rig.holds("one", FRESH + ", stale-if-error=1000");
    rig.advance(61);
    rig.origin(
        call -> {
          throw new BadCertificateException("handshake", new CertificateException("untrusted"));
        });
    assertThatIOException().isThrownBy(rig::get).withMessage("handshake");
  }

  @Test
  void staleIfErrorCoversAnOutageForItsTime() throws IOException {
    rig.holds("one", FRESH + ", stale-if-error=10");
    rig.originSends(503, "busy");
    rig.advance(65);
    assertThat(rig.get())
        .extracting(Got::text, Got::cacheStatus)
        .containsExactly("one", "fwd=stale; detail=stale-if-error");
    rig.advance(10);
    assertThat(rig.get().status()).isEqualTo(503);
  }

  @Test
  void staleWhileRevalidateAnswersAtOnceAndRefreshesOnce() throws IOException {
    rig.holds("one", FRESH + ", stale-while-revalidate=10");
    rig.advance(65);
    CountDownLatch slow = new CountDownLatch(1);
    rig.origin(
        call -> {
          Uninterruptibles.awaitUninterruptibly(slow);
          return reply(200, "two", FRESH);
        });
    assertThat(List.of(rig.get().text(), rig.get().text())).containsExactly("one", "one");
    slow.countDown();
    await()
        .until(
            () ->
                rig.stored().stream()
                    .anyMatch(entry -> entry.head().received().isAfter(Messages.NOW)));
    assertThat(rig.get().text()).isEqualTo("two");
    assertThat(rig.fetched).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"Accept: */*", "Cookie: a=1", "Range: bytes=1-"})
  void onlyIfCachedNeverReachesTheOrigin(String field) throws IOException {
    assertThat(rig.get("Cache-Control: only-if-cached", field).status()).isEqualTo(504);
    assertThat(Iterables.concat(rig.fetched, rig.passed)).isEmpty();
  }

  @Test
  void aReleaseIsAHitDespiteTheToolsNoCache() throws IOException {
    rig.originSends(200, "jar");
    Call maven = Messages.get("Cache-Control: no-cache, no-store", "Pragma: no-cache").asRelease();
    Got.of(rig.cache.serve(maven, rig));
    rig.advance(86_000);
    assertThat(Got.of(rig.cache.serve(maven, rig)).cacheStatus()).isEqualTo("hit; detail=local");
  }

  @Test
  void aSuccessfulChangeInvalidatesAndAFailedOneDoesNot() throws IOException {
    rig.holds("one", FRESH);
    rig.originSends(500, "");
    assertThat(rig.send("DELETE").cacheStatus()).isEqualTo("fwd=method; detail=method");
    assertThat(rig.stored()).hasSize(1);
    rig.originSends(204, "");
    rig.send("DELETE", "Authorization: x");
    assertThat(rig.stored()).isEmpty();
  }

  @Test
  void aHeadIsAnsweredFromTheCopyAndFreshensOrEndsIt() throws IOException {
    rig.holds("one", FRESH, "ETag: \"a\"");
    assertThat(rig.send("HEAD"))
        .extracting(Got::text, got -> got.headers().get("Content-Length"))
        .containsExactly("", "3");
    assertThat(rig.passed).isEmpty();
    rig.advance(61);
    rig.originSends(200, "", FRESH, "ETag: \"a\"", "Content-Length: 3");
    rig.send("HEAD");
    assertThat(rig.get())
        .extracting(Got::text, Got::cacheStatus)
        .containsExactly("one", "hit; detail=local");
    rig.originSends(200, "", FRESH, "ETag: \"b\"");
    rig.send("HEAD", "Cache-Control: no-cache");
    assertThat(rig.stored()).isEmpty();
  }

  @Test
  void aClientsHeadNeverChangesACopyThatPeersMayHave() throws IOException {
    rig.origin(call -> reply(200, "one", FRESH).withProvenance(Provenance.OWN_SHARED));
    rig.get();
    rig.originSends(200, "", FRESH, "X-Seen: marker");
    rig.send("HEAD", "Cache-Control: no-cache");
    assertThat(rig.stored().get(0).head().headers().contains("X-Seen")).isFalse();
  }

  @Test
  void aClientsValidatorsGoToTheOriginOnceTheResponseHasProvedPersonal() throws IOException {
    rig.originSends(200, "mine", "Cache-Control: private", "ETag: \"a\"");
    assertThat(rig.get("If-None-Match: \"a\"").status()).isEqualTo(304);
    rig.originSends(304, "");
    assertThat(rig.get("If-None-Match: \"a\"").cacheStatus())
        .isEqualTo("fwd=bypass; detail=private");
    assertThat(rig.passed.get(0).headers().get("If-None-Match")).isEqualTo("\"a\"");
  }

  @Test
  void aDamagedCopyIsFetchedAgainBeforeTheClientSeesIt() throws IOException {
    holdDamagedAt(0);
    rig.originSends(200, "again", FRESH);
    assertThat(rig.get().text()).isEqualTo("again");
  }

  @Test
  void damageNearTheEndIsMendedWithoutTheClientNoticing() throws IOException {
    holdDamagedAt(LARGE.length() - 1);
    assertThat(rig.get().text().equals(LARGE)).isTrue();
    assertThat(rig.fetched).hasSize(1);
  }

  @Test
  void damageIsNeverMendedWithAnotherVersion() throws IOException {
    holdDamagedAt(LARGE.length() - 1);
    rig.originSends(200, LARGE.replace('0', '-'), FRESH);
    assertThatIOException().isThrownBy(rig::get);
    assertThat(rig.get().text().startsWith("-123456")).isTrue();
  }

  private void holdDamagedAt(long position) throws IOException {
    rig.holds(LARGE, FRESH);
    try (Stream<Path> files = Files.walk(folder)) {
      Path body =
          files
              .filter(file -> file.toFile().length() > LARGE.length())
              .collect(MoreCollectors.onlyElement());
      try (FileChannel file = FileChannel.open(body, StandardOpenOption.WRITE)) {
        file.write(ByteBuffer.allocate(1), position);
      }
    }
  }

  @Test
  void anAbsurdAgeFromAPeerOnlyMakesItsCopyStale() throws IOException {
    rig.origin(
        call ->
            new Reply(
                200,
                fields(FRESH),
                Bodies.of(new byte[1]),
                true,
                Duration.ofSeconds(Long.MAX_VALUE),
                () -> Provenance.OWN_SHARED,
                false));
    assertThat(rig.get().headers().get("Age")).isEqualTo("2147483648");
    rig.advance(1);
    rig.get();
    assertThat(rig.fetched).hasSize(2);
  }

  @Test
  void aBodyLargerThanTheCachePassesThrough() throws IOException {
    rig.originSends(200, "x".repeat(5 << 20), FRESH);
    assertThat(rig.get())
        .extracting(got -> got.text().length(), Got::cacheStatus)
        .containsExactly(5 << 20, "fwd=uri-miss; detail=too-large");
  }
}
