package squirrel.agent.keys;

import com.google.common.base.Splitter;
import com.google.common.hash.Hashing;
import java.nio.charset.StandardCharsets;
import java.security.SecureRandom;
import java.text.Normalizer;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;

/**
 * The secret that makes a group, written as six blocks of five characters.
 *
 * <p>The alphabet is Crockford's base 32. The first 26 characters are 130 bits, random or of the
 * SHA-256 of the founder's id and a nonce. The last four are their remainder by a prime, which
 * catches every wrong character and every swap of neighbours. {@link #toString()} hides the code,
 * so that it cannot slip into a log.
 */
public final class GroupCode {
  private static final String ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
  private static final int SEED_LENGTH = 26;
  private static final int LENGTH = 30;
  private static final int BLOCK = 5;
  private static final int MAX_INPUT = 1000;
  private static final int PRIME = 1_048_573;
  private static final Pattern FOUNDING = Pattern.compile("[0-9a-f]{32}\\.[0-9A-Z]{26}");

  /** What chat programs, word processors and people put in and around a code. */
  private static final Pattern DECORATION =
      Pattern.compile("[\\s\\p{Z}\\p{Cf}\\p{Pd}\\p{Pi}\\p{Pf}\u2212\"'`._]");

  private final String symbols;

  private GroupCode(String symbols) {
    this.symbols = symbols;
  }

  /** The code of a new group that has no founder. */
  public static GroupCode generate() {
    return generate(new SecureRandom());
  }

  /**
   * A new proof of founding: the founder's id, a full stop, and a nonce. It is as secret as its
   * code.
   */
  static String newFounding(NodeId founder) {
    return founder.hex() + "." + generate().symbols.substring(0, SEED_LENGTH);
  }

  static GroupCode ofFounding(String founding) {
    byte[] hash =
        Hashing.sha256()
            .hashString("squirrel founder 1\n" + founding, StandardCharsets.UTF_8)
            .asBytes();
    var seed = new StringBuilder();
    for (int i = 0; i < SEED_LENGTH; i++) {
      seed.append(ALPHABET.charAt(hash[i] & 31));
    }
    return new GroupCode(seed + checkDigits(seed.toString()));
  }

  /** Who founded this group, if {@code founding} is the proof from which its code was derived. */
  public Optional<NodeId> founder(String founding) {
    return FOUNDING.matcher(founding).matches() && equals(ofFounding(founding))
        ? Optional.of(NodeId.parse(founding.substring(0, founding.indexOf('.'))))
        : Optional.empty();
  }

  static GroupCode generate(Random random) {
    var seed = new StringBuilder();
    random.ints(SEED_LENGTH, 0, ALPHABET.length()).forEach(i -> seed.append(ALPHABET.charAt(i)));
    return new GroupCode(seed + checkDigits(seed.toString()));
  }

  /**
   * Reads a code in any letter case, with any spaces and dashes, and with O for 0, or I or L for 1.
   *
   * @throws IllegalArgumentException with a sentence for the user, which never repeats the code
   */
  public static GroupCode parse(String typed) {
    if (typed.length() > MAX_INPUT) {
      throw refusal("That text is far too long to be a group code.");
    }
    String symbols = symbolsOf(typed);
    for (int i = 0; i < symbols.length(); i++) {
      if (ALPHABET.indexOf(symbols.charAt(i)) < 0) {
        throw refusal("Character " + (i + 1) + " is one that no group code has.");
      }
    }
    if (symbols.length() != LENGTH) {
      throw refusal(
          "A group code has %d letters and digits, and this one has %d."
              .formatted(LENGTH, symbols.length()));
    }
    if (!symbols.endsWith(checkDigits(symbols.substring(0, SEED_LENGTH)))) {
      throw refusal("The group code has a mistyped character: its check digits do not match.");
    }
    return new GroupCode(symbols);
  }

  private static String symbolsOf(String typed) {
    return DECORATION
        .matcher(Normalizer.normalize(typed, Normalizer.Form.NFKC))
        .replaceAll("")
        .toUpperCase(Locale.ROOT)
        .replace('O', '0')
        .replace('I', '1')
        .replace('L', '1');
  }

  private static IllegalArgumentException refusal(String cause) {
    return new IllegalArgumentException(cause + " Copy it again from a member of the group.");
  }

  private static String checkDigits(String seed) {
    // Starting from 1 keeps a row of zeros from being a valid code.
    int remainder = 1;
    for (int i = 0; i < seed.length(); i++) {
      remainder = (remainder * ALPHABET.length() + ALPHABET.indexOf(seed.charAt(i))) % PRIME;
    }
    var digits = new StringBuilder();
    for (int shift = 15; shift >= 0; shift -= 5) {
      digits.append(ALPHABET.charAt((remainder >> shift) & 31));
    }
    return digits.toString();
  }

  /** The code as it is shown and passed on. */
  public String text() {
    return String.join("-", Splitter.fixedLength(BLOCK).split(symbols));
  }

  /** The group's Ed25519 private key. The seed is random and long, so it needs no stretching. */
  SigningKey signingKey() {
    String input = "squirrel group key 1\n" + symbols.substring(0, SEED_LENGTH);
    return new SigningKey(Hashing.sha256().hashString(input, StandardCharsets.UTF_8).asBytes());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof GroupCode code && symbols.equals(code.symbols);
  }

  @Override
  public int hashCode() {
    return symbols.hashCode();
  }

  @Override
  public String toString() {
    return "GroupCode[hidden]";
  }
}
