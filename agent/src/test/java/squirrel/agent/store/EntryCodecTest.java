package squirrel.agent.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import squirrel.agent.http.Provenance;
import squirrel.protocol.id.Digest;

class EntryCodecTest {
  private static final byte[] SOUND =
      EntryCodec.encode(new Entry(Fixtures.head("a"), 5, Digest.of(new byte[5])));

  @Property(seed = "1", tries = 200)
  void anyHeadComesBackAsItWent(
      @ForAll("text") String variant,
      @ForAll("text") String value,
      @ForAll boolean shared,
      @ForAll boolean vouched,
      @ForAll int millis) {
    HttpFields headers =
        HttpFields.build().add("x-A", "1").add(new HttpField("x-A", value)).asImmutable();
    Head head =
        new Head(
            Fixtures.key("a"),
            null,
            variant,
            404,
            headers,
            Instant.ofEpochMilli(millis),
            Duration.ofMillis(millis),
            new Provenance(shared, vouched, value));
    Entry entry = new Entry(head, 1L << 40, Digest.of(new byte[0]));
    assertThat(EntryCodec.decode(EntryCodec.encode(entry))).isEqualTo(entry);
  }

  @Provide
  Arbitrary<String> text() {
    return Arbitraries.strings().withCharRange('!', '\u07ff').ofMaxLength(40);
  }

  @Property(seed = "2", tries = 500)
  void anyChangedByteIsNoticed(
      @ForAll int position, @ForAll @IntRange(min = 1, max = 255) int mask) {
    byte[] record = SOUND.clone();
    record[Math.floorMod(position, record.length)] ^= (byte) mask;
    assertThat(EntryCodec.decode(record)).isNull();
  }

  @Property(seed = "3", tries = 2000)
  void nonsenseUnderASoundChecksumNeverThrows(@ForAll int position, @ForAll int noise) {
    ByteBuffer record = ByteBuffer.wrap(SOUND.clone());
    int length = SOUND.length - Integer.BYTES;
    record.putInt(Math.floorMod(position, length - 3), noise);
    record.putInt(length, BodyFormat.checksum(record.slice(0, length)));
    assertThatCode(() -> EntryCodec.decode(record.array())).doesNotThrowAnyException();
  }
}
