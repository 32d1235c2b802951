package squirrel.agent.cli.cache;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import squirrel.agent.config.Sizes;
import squirrel.agent.inventory.Copy;
import squirrel.agent.inventory.Spans;
import squirrel.agent.store.Stats;
import squirrel.agent.store.Verification;

/** The {@code cache} commands' answers in words. */
final class CacheText {
  private static final String ROW = "%9s  %6s  %-9s  %-6s  %s%n";
  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

  private CacheText() {}

  static List<String> stats(Stats stats) {
    if (stats.problem() != null) {
      return List.of(stats.problem(), "Requests pass through, and nothing is stored.");
    }
    List<String> lines = new ArrayList<>();
    lines.add(
        "Stored   " + count(stats.entries(), "response") + " in " + count(stats.bodies(), "file"));
    lines.add("Disk     " + Sizes.format(stats.bytes()) + " of " + Sizes.format(stats.limit()));
    if (stats.memoryLimit() > 0) {
      lines.add(
          "Memory   "
              + Sizes.format(stats.memoryBytes())
              + " of "
              + Sizes.format(stats.memoryLimit()));
    }
    if (stats.writing() > 0) {
      lines.add("Arriving " + count(stats.writing(), "download"));
    }
    if (stats.evicted() + stats.damaged() > 0) {
      lines.add(
          "Dropped  "
              + stats.evicted()
              + " for room and "
              + stats.damaged()
              + " as damaged, since the agent started");
    }
    return lines;
  }

  /** A line of the list; the first has the heading above it. */
  static String row(Copy copy, boolean first) {
    String name =
        copy.url() == null ? "(held for the group: " + copy.id() + ")" : printable(copy.url());
    String fresh = copy.freshSeconds() > 0 ? Spans.format(copy.freshSeconds()) : "stale";
    return (first ? String.format(ROW, "SIZE", "STATUS", "FRESH FOR", "SHARED", "URL") : "")
        + String.format(
            Locale.ROOT,
            ROW,
            Sizes.format(copy.bytes()),
            copy.status(),
            fresh,
            copy.shared() ? "yes" : "no",
            name);
  }

  static List<String> purged(long removed, boolean group) {
    String here = removed == 0 ? "This computer had no copy." : removed(removed);
    return group ? List.of(here, "The group's copy is gone.") : List.of(here);
  }

  static String removed(long removed) {
    return "Removed " + count(removed, "response") + ".";
  }

  static List<String> verified(Verification result) {
    List<String> lines = new ArrayList<>();
    if (!result.indexSound()) {
      lines.add("The index was damaged, so the cache starts again empty.");
    }
    lines.add(
        "Checked "
            + count(result.bodies(), "file")
            + ", "
            + Sizes.format(result.bytes())
            + ": "
            + (result.damaged() == 0
                ? "none is damaged."
                : result.damaged() + " damaged, now removed and to be fetched again."));
    if (result.orphans() > 0) {
      lines.add("Deleted " + count(result.orphans(), "stray file") + ".");
    }
    return lines;
  }

  /** URLs come from pages and peers, and must not steer the terminal. */
  static String printable(String text) {
    return UNPRINTABLE.matcher(text).replaceAll("?");
  }

  private static String count(long number, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
  }
}
