package squirrel.agent.rules;

import com.google.common.base.Ascii;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;

/** Comma-separated field values (RFC 9110, section 5.6.1). */
public final class FieldLists {
  private FieldLists() {}

  /** The members of every line of a field, in order. */
  public static List<String> members(HttpFields fields, String name) {
    List<String> members = new ArrayList<>();
    for (HttpField field : fields) {
      if (field.is(name)) {
        split(field.getValue(), members);
      }
    }
    return members;
  }

  /** The members of a field whose values are case-insensitive, in lower case. */
  public static List<String> tokens(HttpFields fields, String name) {
    List<String> members = members(fields, name);
    members.replaceAll(Ascii::toLowerCase);
    return members;
  }

  /** Splits at commas outside quotes, trims, and drops empty members. Quotes stay. */
  private static void split(String value, List<String> members) {
    boolean quoted = false;
    int start = 0;
    for (int i = 0; i < value.length(); i++) {
      char c = value.charAt(i);
      if (quoted && c == '\\') {
        i++;
      } else if (c == '"') {
        quoted = !quoted;
      } else if (c == ',' && !quoted) {
        add(value.substring(start, i), members);
        start = i + 1;
      }
    }
    add(value.substring(start), members);
  }

  private static void add(String member, List<String> members) {
    if (!member.isBlank()) {
      members.add(member.strip());
    }
  }

  /** The value of one or more ASCII digits, at most {@code limit}; -1 for any other text. */
  static long number(String digits, long limit) {
    if (digits.isEmpty()) {
      return -1;
    }
    long value = 0;
    for (int i = 0; i < digits.length(); i++) {
      int digit = digits.charAt(i) - '0';
      if (digit < 0 || digit > 9) {
        return -1;
      }
      value = value > (limit - digit) / 10 ? limit : value * 10 + digit;
    }
    return value;
  }
}
