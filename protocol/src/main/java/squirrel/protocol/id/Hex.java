package squirrel.protocol.id;

import java.nio.ByteBuffer;
import java.util.HexFormat;

/** Reads ids from text, with an error that names what was expected. */
final class Hex {
  private Hex() {}

  static ByteBuffer parse(String text, int digits, String what) {
    if (text.length() != digits || !text.chars().allMatch(HexFormat::isHexDigit)) {
      throw new IllegalArgumentException(what + " is " + digits + " hexadecimal digits");
    }
    return ByteBuffer.wrap(HexFormat.of().parseHex(text));
  }
}
