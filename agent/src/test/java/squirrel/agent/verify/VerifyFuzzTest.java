package squirrel.agent.verify;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ImmutableMap;
import com.google.common.jimfs.Jimfs;
import com.google.common.primitives.Bytes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.zip.GZIPOutputStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.From;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Provenance;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.Member;
import squirrel.agent.testing.Mutants;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.wire.Json;

class VerifyFuzzTest {
  private static final byte[] BODY =
      "alert('a body that is long enough to compress');".repeat(3).getBytes(UTF_8);
  private static final Digest DIGEST = Digest.of(BODY);
  private static final String BASE64 = Base64.getEncoder().encodeToString(DIGEST.bytes());
  private static final Seals SEALS = new Seals(Member.ephemeral(GroupCode.generate()));
  private static final Statement STATEMENT =
      new Statement(
          DIGEST, "any", 200, List.of(new Field("ETag", "\"a\"")), 1, BODY.length, DIGEST);

  @Provide
  Arbitrary<HttpField> hashFields() {
    return Combinators.combine(
            Arbitraries.of(
                "ETag",
                "Repr-Digest",
                "Content-Digest",
                "Digest",
                "X-Checksum-Sha1",
                "X-Checksum-Sha256",
                "x-amz-checksum-sha256"),
            Mutants.ofText(
                DIGEST.toString(),
                "\"" + DIGEST + "\"",
                "W/\"" + DIGEST.toString().substring(0, 32) + "\"",
                "sha-512=:AA==:, sha-256=:" + BASE64 + ":;x",
                BASE64,
                "W/\"0-2jmj7l5rSw0yVb/vlWAYkK/YBwk\"",
                "a".repeat(40)))
        .as(HttpField::new);
  }

  @Property(seed = "1", tries = 3000)
  void noDamagedHashFieldVouchesForAnotherBody(
      @ForAll @Size(max = 3) List<@From("hashFields") HttpField> fields) throws IOException {
    Claims claims = Claims.inHeaders(HttpFields.from(fields.toArray(HttpField[]::new)));
    assertThat(claims.all())
        .allMatch(claim -> claim.hex().matches("[0-9a-f]{32}|[0-9a-f]{40}|[0-9a-f]{64}"));
    assertThat(claims.sha256().isEmpty() || !claims.isEmpty()).isTrue();
    assertThat(HashCheck.of(claims, "", Bodies.of(new byte[1]))).isNotEqualTo(Verdict.VERIFIED);
  }

  @Provide
  Arbitrary<byte[]> gzipped() throws IOException {
    return Mutants.ofBytes(List.of(gzip(BODY)));
  }

  @Property(seed = "2", tries = 2000)
  void damagedGzipIsRefusedOrStillDecodesToTheBody(@ForAll("gzipped") byte[] encoded)
      throws IOException {
    try {
      assertThat(Gunzip.digest(Bodies.of(encoded))).isEqualTo(DIGEST);
    } catch (BadCopyException refused) {
      assertThat(refused.fault()).isEqualTo(Fault.BAD_ENCODING);
    }
  }

  @Property(seed = "3", tries = 30)
  void aBodySplitOverGzipMembersIsRefusedSinceBrowsersReadOnlyTheFirst(
      @ForAll @IntRange(max = 100) int cut) throws IOException {
    byte[] split =
        Bytes.concat(
            gzip(Arrays.copyOf(BODY, cut)), gzip(Arrays.copyOfRange(BODY, cut, BODY.length)));
    assertThatThrownBy(() -> Gunzip.digest(Bodies.of(split))).isInstanceOf(BadCopyException.class);
  }

  /** The JDK overlooks a further member that begins near the end of a block. Node.js does not. */
  @Example
  void aGzipMemberAfterTheBodyIsRefusedWhereverTheBlocksEnd() throws IOException {
    Iterator<byte[]> blocks = List.of(gzip(BODY), gzip("evil()".getBytes(UTF_8))).iterator();
    Body appended =
        new Body() {
          @Override
          public long length() {
            return -1;
          }

          @Override
          public @Nullable ByteBuffer next() {
            return blocks.hasNext() ? ByteBuffer.wrap(blocks.next()) : null;
          }

          @Override
          public void close() {}
        };
    assertThatThrownBy(() -> Gunzip.digest(appended)).isInstanceOf(BadCopyException.class);
  }

  @Provide
  Arbitrary<byte[]> seals() {
    Sealed fetched = SEALS.sign(STATEMENT, null);
    return Mutants.ofJson(List.of(fetched.seal(), SEALS.sign(STATEMENT, fetched).seal()));
  }

  @Property(seed = "4", tries = 500)
  void aDamagedSealIsRefusedOrStillSaysTheSame(@ForAll("seals") byte[] json) {
    Optional<Sealed> opened = SEALS.of(new Provenance(true, false, new String(json, UTF_8)));
    assertThat(opened.map(Sealed::statement).orElse(STATEMENT)).isEqualTo(STATEMENT);
  }

  @Provide
  Arbitrary<byte[]> statements() {
    return Mutants.ofJson(List.of(STATEMENT));
  }

  /** A member can sign whatever it likes. */
  @Property(seed = "5", tries = 2000)
  void aStatementIsRefusedOrSafeToUse(@ForAll("statements") byte[] json) {
    Statement statement;
    try {
      statement = Json.read(json, Statement.class);
    } catch (IOException refused) {
      return;
    }
    assertThat(statement.age(Duration.ZERO, Instant.EPOCH.plusSeconds(1_800_000_000)).isNegative())
        .isFalse();
    assertThat(statement.fields())
        .noneMatch(field -> CharMatcher.anyOf("\r\n\0").matchesAnyOf(field.toString()));
  }

  @Provide
  Arbitrary<byte[]> blocklists() {
    return Mutants.ofJson(
        List.of(
            ImmutableMap.of(
                "format", 1, "blocked", List.of(new Blocklist.Blocked(new NodeId(1, 2), true)))));
  }

  @Property(seed = "6", tries = 300)
  void aBlocklistIsReadOrNamedInTheError(@ForAll("blocklists") byte[] json) throws IOException {
    try (var disk = Jimfs.newFileSystem(com.google.common.jimfs.Configuration.unix())) {
      Path file = Files.write(disk.getPath("/blocked.json"), json);
      try {
        assertThat(new Blocklist(file).list()).hasSizeLessThan(2);
      } catch (IOException refused) {
        assertThat(refused).hasMessageContaining("/blocked.json");
      }
    }
  }

  private static byte[] gzip(byte[] plain) throws IOException {
    ByteArrayOutputStream encoded = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(encoded)) {
      out.write(plain);
    }
    return encoded.toByteArray();
  }
}
