package squirrel.agent.rules;

import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;

/**
 * One member of Accept-Encoding or Accept-Language (RFC 9110, section 12.4.2).
 *
 * @param name in lower case
 * @param weight in thousandths; 0 refuses
 */
record Preference(String name, int weight) {
  private static final int FULL = 1000;
  private static final Pattern WEIGHT = Pattern.compile("q=(?:1(?:\\.0*)?|0?\\.(\\d*)|(0))");

  /** The members of a field, the most wanted first, and equals by name. */
  static List<Preference> of(HttpFields request, String field) {
    return FieldLists.tokens(request, field).stream()
        .map(Preference::parse)
        .sorted(
            Comparator.comparingInt(Preference::weight).reversed().thenComparing(Preference::name))
        .toList();
  }

  private static Preference parse(String member) {
    int semicolon = member.indexOf(';');
    return semicolon < 0
        ? new Preference(member, FULL)
        : new Preference(
            member.substring(0, semicolon).strip(),
            thousandths(member.substring(semicolon + 1).strip()));
  }

  /** A malformed weight refuses: doing without is always safe. */
  private static int thousandths(String parameter) {
    Matcher weight = WEIGHT.matcher(parameter);
    if (!weight.matches() || weight.group(2) != null) {
      return 0;
    }
    String fraction = weight.group(1);
    return fraction == null ? FULL : Integer.parseInt((fraction + "000").substring(0, 3));
  }

  @Override
  public String toString() {
    return weight == FULL ? name : name + ";" + weight;
  }
}
