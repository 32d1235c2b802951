package squirrel.agent.internal;

import com.google.common.base.Ascii;
import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What members are called, and how they are shown. */
public final class MemberNames {
  /** In code points. */
  public static final int MAX_LENGTH = 64;

  /**
   * Control and direction characters. The two joiners stay, since some scripts are spelt with them.
   */
  private static final Pattern INVISIBLE =
      Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Cs}&&[^\\u200c\\u200d]]");

  private static final int SHORT_ID = 6;
  private static final int FINGERPRINT = 16;

  private MemberNames() {}

  /** A name as one line of plain text, cut to its limit. */
  public static String clean(String name) {
    String spaced = CharMatcher.whitespace().replaceFrom(name, ' ');
    String line =
        CharMatcher.is(' ').trimAndCollapseFrom(INVISIBLE.matcher(spaced).replaceAll(""), ' ');
    return line.codePointCount(0, line.length()) <= MAX_LENGTH
        ? line
        : line.substring(0, line.offsetByCodePoints(0, MAX_LENGTH)).strip();
  }

  /** The name with the start of the id, or the whole id of a member that has given no name. */
  public static String label(String id, @Nullable String name) {
    return Strings.isNullOrEmpty(name)
        ? id
        : clean(name) + " (" + Ascii.truncate(id, SHORT_ID, "") + ")";
  }

  /** As much of an id as a keeper compares. Making a key that has these digits takes 2^64 tries. */
  public static String fingerprint(String id) {
    return String.join(" ", Splitter.fixedLength(4).split(Ascii.truncate(id, FINGERPRINT, "")));
  }
}
