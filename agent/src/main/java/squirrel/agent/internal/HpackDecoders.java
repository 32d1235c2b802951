package squirrel.agent.internal;

import java.lang.reflect.Field;
import org.eclipse.jetty.http2.hpack.HpackDecoder;
import org.eclipse.jetty.http2.hpack.internal.MetaDataBuilder;

/**
 * Reaches into Jetty's HPACK decoder, which has no hook between decoding fields and judging them.
 */
public final class HpackDecoders {
  private HpackDecoders() {}

  /** Has {@code builder} collect the fields in place of Jetty's own. */
  public static void setBuilder(HpackDecoder decoder, MetaDataBuilder builder) {
    try {
      Field field = HpackDecoder.class.getDeclaredField("_builder");
      field.setAccessible(true);
      field.set(decoder, builder);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This version of Jetty has another HpackDecoder", e);
    }
  }
}
