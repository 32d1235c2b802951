package squirrel.agent.config;

import com.google.common.base.Ascii;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Guesses which setting a misspelt or misplaced name was meant to be. */
final class Spelling {
  private static final int MOST_SLIPS = 3;
  private static final int LONGEST_NAME = 64;

  private Spelling() {}

  static String advice(String name, Set<String> known) {
    String typed = Ascii.toLowerCase(Ascii.truncate(name, LONGEST_NAME, ""));
    List<String> sections = known.stream().map(Spelling::section).distinct().toList();
    if (sections.contains(typed)) {
      return "it is a section, which starts with the line [" + typed + "]";
    }
    Collection<String> candidates = typed.contains(".") ? known : sections;
    Optional<String> misspelt =
        candidates.stream()
            .min(Comparator.comparingInt(candidate -> distance(typed, candidate)))
            .filter(
                nearest -> distance(typed, nearest) <= Math.min(MOST_SLIPS, typed.length() / 2));
    List<String> misplaced = known.stream().filter(other -> key(other).equals(key(typed))).toList();
    if (!misplaced.isEmpty()
        && !known.contains(typed)
        && (!typed.contains(".") || sections.contains(section(typed)))) {
      return "it belongs under "
          + misplaced.stream()
              .map(other -> "[" + section(other) + "]")
              .collect(Collectors.joining(" or "));
    }
    return misspelt
        .map(nearest -> "did you mean " + nearest + "?")
        .orElse("`squirrel settings` lists them all");
  }

  private static String section(String name) {
    return name.substring(0, name.indexOf('.'));
  }

  private static String key(String name) {
    return name.substring(name.lastIndexOf('.') + 1);
  }

  /** The Levenshtein distance. */
  private static int distance(String from, String to) {
    int[] row = IntStream.rangeClosed(0, to.length()).toArray();
    for (int i = 1; i <= from.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j <= to.length(); j++) {
        int replaced = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
