package squirrel.agent.origin;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Strings;
import com.google.common.primitives.Ints;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.http2.hpack.HpackDecoder;
import org.eclipse.jetty.http2.hpack.HpackException;
import org.eclipse.jetty.http2.hpack.internal.MetaDataBuilder;
import org.jspecify.annotations.Nullable;
import squirrel.agent.internal.HpackDecoders;

/**
 * Collects an HTTP/2 response's fields in place of Jetty, which refuses much that browsers take:
 * Connection and Keep-Alive, padded values, a repeated length.
 */
final class Http2Fields extends MetaDataBuilder {
  /** Past what can be passed on, so that a large head fails its own request and not the session. */
  static final int MAX_BYTES = 256 * 1024;

  /** A head whose fields Jetty does not see, and so does not judge. */
  static final class Head extends MetaData.Response {
    final HttpFields fields;

    private Head(int status, HttpFields fields) {
      super(status, null, HttpVersion.HTTP_2, HttpFields.EMPTY);
      this.fields = fields;
    }
  }

  private HttpFields.Mutable fields = HttpFields.build();
  private @Nullable String status;
  private int size;

  private Http2Fields() {
    super(MAX_BYTES);
  }

  static void install(HpackDecoder decoder) {
    HpackDecoders.setBuilder(decoder, new Http2Fields());
  }

  @Override
  public void emit(HttpField field) throws HpackException.SessionException {
    String value = Strings.nullToEmpty(field.getValue());
    size += field.getName().length() + value.length() + ResponseHead.FIELD_OVERHEAD;
    if (size > MAX_BYTES) {
      throw new HpackException.SessionException("The headers are too large");
    }
    HttpField sound = ResponseHead.field(field.getName(), value);
    if (field.getName().equals(":status")) {
      status = value;
    } else if (sound != null) {
      fields.add(sound);
    }
  }

  @Override
  public void streamException(Throwable ignored) {}

  @Override
  public void streamException(String ignored, Object... arguments) {}

  @Override
  public MetaData build() {
    MetaData built =
        status == null
            ? new MetaData(HttpVersion.HTTP_2, HttpFields.EMPTY)
            : new Head(requireNonNullElse(Ints.tryParse(status), 0), fields.asImmutable());
    fields = HttpFields.build();
    status = null;
    size = 0;
    return built;
  }
}
