package squirrel.agent.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Strings;
import com.google.common.io.ByteArrayDataOutput;
import com.google.common.io.ByteStreams;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Url;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.id.ObjectKey;

/**
 * An entry's record in the index. Numbers are big-endian; text is a 4-byte length and UTF-8.
 *
 * <pre>
 * key (48 bytes)  body digest (32)  body length (8)  status (4)
 * received, initial age (each 8 bytes of seconds and 4 of nanoseconds)
 * flags (1: shared = 1, vouched = 2, secret = 4, witnesses follow = 8)  seal  variant  URL (empty for none)
 * header count (4), and a name and a value for each
 * CRC32C of all the above (4), since SQLite does not check its pages
 * </pre>
 */
final class EntryCodec {
  private static final int SHARED = 1;
  private static final int VOUCHED = 2;
  private static final int SECRET = 4;
  private static final int WITNESSES = 8;

  private EntryCodec() {}

  static byte[] encode(ObjectKey key) {
    return ByteBuffer.allocate(2 * Long.BYTES + Digest.BYTES)
        .putLong(key.id().hi())
        .putLong(key.id().lo())
        .put(key.urlHash().bytes())
        .array();
  }

  static byte[] encode(Entry entry) {
    Head head = entry.head();
    Provenance provenance = head.provenance();
    ByteArrayDataOutput out = ByteStreams.newDataOutput(1024);
    out.write(encode(head.key()));
    out.write(entry.digest().bytes());
    out.writeLong(entry.length());
    out.writeInt(head.status());
    Instant received = head.received();
    out.writeLong(received.getEpochSecond());
    out.writeInt(received.getNano());
    out.writeLong(head.initialAge().toSeconds());
    out.writeInt(head.initialAge().toNanosPart());
    out.writeByte(
        (provenance.shared() ? SHARED : 0)
            | (provenance.vouched() ? VOUCHED : 0)
            | (provenance.secret() ? SECRET : 0)
            | (provenance.witnesses().isEmpty() ? 0 : WITNESSES));
    writeText(out, provenance.seal());
    if (!provenance.witnesses().isEmpty()) {
      writeText(out, provenance.witnesses());
    }
    writeText(out, head.variant());
    writeText(out, head.url() == null ? "" : head.url().full());
    out.writeInt(head.headers().size());
    for (HttpField field : head.headers()) {
      writeText(out, field.getName());
      writeText(out, Strings.nullToEmpty(field.getValue()));
    }
    out.writeInt(BodyFormat.checksum(ByteBuffer.wrap(out.toByteArray())));
    return out.toByteArray();
  }

  /** The entry, or null if the record is damaged. */
  static @Nullable Entry decode(byte[] record) {
    int length = record.length - Integer.BYTES;
    if (length < 0
        || BodyFormat.checksum(ByteBuffer.wrap(record, 0, length))
            != ByteBuffer.wrap(record).getInt(length)) {
      return null;
    }
    try {
      return read(ByteBuffer.wrap(record, 0, length));
    } catch (BufferUnderflowException
        | IllegalArgumentException
        | DateTimeException
        | ArithmeticException e) {
      return null;
    }
  }

  private static Entry read(ByteBuffer in) {
    ObjectKey key = new ObjectKey(new ObjectId(in.getLong(), in.getLong()), readDigest(in));
    Digest digest = readDigest(in);
    long length = in.getLong();
    int status = in.getInt();
    Instant received = Instant.ofEpochSecond(in.getLong(), in.getInt());
    Duration initialAge = Duration.ofSeconds(in.getLong(), in.getInt());
    int flags = in.get();
    Provenance provenance =
        new Provenance(
            (flags & SHARED) != 0,
            (flags & VOUCHED) != 0,
            readText(in),
            (flags & SECRET) != 0,
            (flags & WITNESSES) == 0 ? "" : readText(in));
    String variant = readText(in);
    String url = readText(in);
    HttpFields.Mutable headers = HttpFields.build();
    for (int count = in.getInt(); count > 0; count--) {
      headers.add(new HttpField(readText(in), readText(in)));
    }
    Head head =
        new Head(
            key,
            url.isEmpty() ? null : Url.parse(url),
            variant,
            status,
            headers.asImmutable(),
            received,
            initialAge,
            provenance);
    return new Entry(head, length, digest);
  }

  private static Digest readDigest(ByteBuffer in) {
    return new Digest(in.getLong(), in.getLong(), in.getLong(), in.getLong());
  }

  private static void writeText(ByteArrayDataOutput out, String text) {
    byte[] bytes = text.getBytes(UTF_8);
    out.writeInt(bytes.length);
    out.write(bytes);
  }

  private static String readText(ByteBuffer in) {
    int length = in.getInt();
    if (length < 0 || length > in.remaining()) {
      throw new BufferUnderflowException();
    }
    byte[] bytes = new byte[length];
    in.get(bytes);
    return new String(bytes, UTF_8);
  }
}
