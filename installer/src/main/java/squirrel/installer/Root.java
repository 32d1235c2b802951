package squirrel.installer;

import static com.google.common.base.Preconditions.checkArgument;

import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The certificate that browsers should trust.
 *
 * @param name its common name, by which every store knows it: "Squirrel CA" and 12 hex digits
 */
public record Root(String name, String pem) {
  /** Only certificates with such a name are ever taken out of a store. */
  private static final Pattern NAME = Pattern.compile("Squirrel CA [0-9a-f]{12}\\b");

  public Root {
    checkArgument(NAME.matcher(name).matches(), "not the name of a Squirrel CA: %s", name);
  }

  /** The names of Squirrel's roots in a tool's listing, whatever its language and layout. */
  static Set<String> namesIn(String listing) {
    return NAME.matcher(listing)
        .results()
        .map(MatchResult::group)
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
