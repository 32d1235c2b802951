package squirrel.protocol.ring;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.ImmutableBiMap;
import java.io.IOException;
import squirrel.protocol.wire.Json;

/** Ring messages as JSON: an object whose {@code type} names the message, beside its fields. */
public final class RingCodec {
  public static final int MAX_BYTES = 64 << 10;

  private static final ImmutableBiMap<String, Class<? extends RingMessage>> TYPES =
      ImmutableBiMap.of(
          "greeting", RingMessage.Greeting.class,
          "welcome", RingMessage.Welcome.class,
          "route", RingMessage.RouteQuery.class,
          "located", RingMessage.Located.class,
          "no_route", RingMessage.NoRoute.class,
          "farewell", RingMessage.Farewell.class,
          "goodbye", RingMessage.Goodbye.class);

  private RingCodec() {}

  public static byte[] encode(RingMessage message) {
    ObjectNode json =
        Json.MAPPER.createObjectNode().put("type", TYPES.inverse().get(message.getClass()));
    json.setAll(Json.MAPPER.<ObjectNode>valueToTree(message));
    return Json.write(json);
  }

  /**
   * Reads a message of the {@code expected} kind.
   *
   * @throws IOException if it is too large, malformed, or of another or an unknown type
   */
  public static <T extends RingMessage> T decode(byte[] bytes, Class<T> expected)
      throws IOException {
    if (bytes.length > MAX_BYTES) {
      throw new IOException("a ring message may have " + MAX_BYTES + " bytes, not " + bytes.length);
    }
    JsonNode json = Json.read(bytes, JsonNode.class);
    Class<? extends RingMessage> type = TYPES.get(json.path("type").asText());
    if (type == null || !expected.isAssignableFrom(type)) {
      throw new IOException("the ring message's type is unknown, or out of place here");
    }
    return expected.cast(Json.MAPPER.treeToValue(json, type));
  }
}
