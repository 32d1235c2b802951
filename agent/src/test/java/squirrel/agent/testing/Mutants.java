package squirrel.agent.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import com.google.common.collect.Iterables;
import com.google.common.collect.Iterators;
import com.google.common.primitives.Bytes;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Tuple;
import squirrel.protocol.wire.Json;

/** Damaged forms of valid input, which get further into a parser than random bytes do. */
public final class Mutants {
  private static final List<String> ODD_JSON =
      List.of(
          "null",
          "true",
          "0",
          "-1",
          "1.5",
          "9223372036854775807",
          "-9223372036854775808",
          "1e400",
          "\"\"",
          "\"x\"",
          "\"\\u0000\\r\\n\"",
          "\"\\ud800\"",
          "[]",
          "[null]",
          "[[]]",
          "{}",
          "{\"type\":\"wait\"}");

  private Mutants() {}

  /** A sample with up to three bytes changed, added or removed, or cut short. */
  public static Arbitrary<byte[]> ofBytes(List<byte[]> samples) {
    return Combinators.combine(Arbitraries.of(samples), Arbitraries.longs())
        .as(
            (sample, seed) -> {
              Random random = new Random(seed);
              byte[] bytes = sample;
              for (int edits = random.nextInt(4); edits > 0 && bytes.length > 0; edits--) {
                bytes = edited(bytes, random);
              }
              return bytes;
            });
  }

  /** As {@link #ofBytes}, a character for a byte. */
  public static Arbitrary<String> ofText(String... samples) {
    return ofBytes(Stream.of(samples).map(text -> text.getBytes(ISO_8859_1)).toList())
        .map(bytes -> new String(bytes, ISO_8859_1));
  }

  /** The JSON of a sample with one value missing or odd, or else with damaged bytes. */
  public static Arbitrary<byte[]> ofJson(List<?> samples) {
    Arbitrary<byte[]> wellFormed =
        Combinators.combine(Arbitraries.of(samples), Arbitraries.longs())
            .as(
                (sample, seed) -> {
                  JsonNode tree = Json.MAPPER.valueToTree(sample);
                  replaceOne(tree, new Random(seed));
                  return Json.write(tree);
                });
    return Arbitraries.frequencyOf(
        Tuple.of(3, wellFormed), Tuple.of(1, ofBytes(samples.stream().map(Json::write).toList())));
  }

  private static byte[] edited(byte[] bytes, Random random) {
    int at = random.nextInt(bytes.length);
    byte[] before = Arrays.copyOf(bytes, at);
    byte[] after = Arrays.copyOfRange(bytes, at + 1, bytes.length);
    // Bytes from the sample itself are likely to mean something to the parser.
    byte other =
        random.nextBoolean() ? (byte) random.nextInt() : bytes[random.nextInt(bytes.length)];
    return switch (random.nextInt(7)) {
      case 0 -> before;
      case 1, 2 -> Bytes.concat(before, after);
      case 3, 4 -> Bytes.concat(before, new byte[] {other, bytes[at]}, after);
      default -> Bytes.concat(before, new byte[] {other}, after);
    };
  }

  private static void replaceOne(JsonNode node, Random random) {
    if (node.isEmpty()) {
      return;
    }
    int index = random.nextInt(node.size());
    JsonNode child = Iterables.get(node, index);
    JsonNode odd =
        Json.MAPPER
            .getNodeFactory()
            .rawValueNode(new RawValue(ODD_JSON.get(random.nextInt(ODD_JSON.size()))));
    if (!child.isEmpty() && random.nextInt(4) > 0) {
      replaceOne(child, random);
    } else if (node instanceof ObjectNode object) {
      String name = Iterators.get(object.fieldNames(), index);
      object.remove(name);
      if (random.nextInt(6) > 0) {
        object.set(name, odd);
      }
    } else {
      ((ArrayNode) node).set(index, odd);
    }
  }
}
