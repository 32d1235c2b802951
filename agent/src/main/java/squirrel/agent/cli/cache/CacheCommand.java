package squirrel.agent.cli.cache;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.Spec;
import squirrel.agent.config.Folders;
import squirrel.agent.inventory.Copy;
import squirrel.agent.inventory.Explanation;
import squirrel.agent.inventory.Inventory;
import squirrel.agent.store.Stats;
import squirrel.agent.store.Verification;
import squirrel.protocol.wire.Json;

/** {@code squirrel cache}. */
@Command(
    name = "cache",
    description = "Look into the cache, and remove things from it.",
    synopsisSubcommandLabel = "COMMAND")
public final class CacheCommand implements Callable<Integer> {
  private static final String URL_HELP = "The whole URL, with its query.";

  @Spec CommandSpec spec;

  @Option(names = "--json", scope = ScopeType.INHERIT, description = "Print JSON.")
  boolean json;

  @Override
  public Integer call() throws IOException {
    return stats();
  }

  @Command(name = "stats", description = "Show how much is stored. The default.")
  int stats() throws IOException {
    Stats stats = ask("cache.stats", Map.of(), Stats.class);
    print(stats, CacheText.stats(stats));
    return stats.problem() == null ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  @Command(name = "list", description = "List what is stored, oldest first.")
  void list() throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    long count = 0;
    try (CacheAccess cache = CacheAccess.open(Folders.ofThisUser())) {
      // An error on stdout means that its reader, such as `head`, has had enough.
      for (Long start = 0L; start != null && !out.checkError(); ) {
        Inventory.Listing page =
            cache.call("cache.list", Map.of("start", start), Inventory.Listing.class);
        for (Copy copy : page.copies()) {
          out.print(json ? jsonItem(copy, count == 0) : CacheText.row(copy, count == 0));
          count++;
        }
        start = page.next();
      }
    }
    if (json) {
      out.println(count == 0 ? "[]" : "\n]");
    } else if (count == 0) {
      spec.commandLine().getErr().println("The cache is empty.");
    }
    out.flush();
  }

  @Command(name = "why", description = "Say why a URL is or is not stored and shared.")
  void why(@Parameters(paramLabel = "URL", description = URL_HELP) String url) throws IOException {
    Explanation explanation = ask("cache.why", Map.of("url", url), Explanation.class);
    print(explanation, explanation.sentences());
  }

  @Command(name = "purge", description = "Remove a URL, in all its variants.")
  void purge(
      @Parameters(paramLabel = "URL", description = URL_HELP) String url,
      @Option(names = "--group", description = "Remove the group's copy too.") boolean group)
      throws IOException {
    Inventory.Removal removal =
        ask("cache.purge", Map.of("url", url, "group", group), Inventory.Removal.class);
    print(removal, CacheText.purged(removal.removed(), group));
  }

  @Command(name = "clear", description = "Remove everything.")
  void clear() throws IOException {
    Inventory.Removal removal = ask("cache.clear", Map.of(), Inventory.Removal.class);
    print(removal, List.of(CacheText.removed(removal.removed())));
  }

  @Command(
      name = "verify",
      description =
          "Check every file against its hash, and remove the damaged. Exits with 1 if there were any.")
  int verify() throws IOException {
    Verification result = ask("cache.verify", Map.of(), Verification.class);
    print(result, CacheText.verified(result));
    return result.damaged() == 0 && result.indexSound() ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  private static <T> T ask(String type, Map<String, ?> fields, Class<T> answer) throws IOException {
    try (CacheAccess cache = CacheAccess.open(Folders.ofThisUser())) {
      return cache.call(type, fields, answer);
    }
  }

  private static String jsonItem(Copy copy, boolean first) throws IOException {
    return (first ? "[\n  " : ",\n  ") + Json.MAPPER.writeValueAsString(copy);
  }

  private void print(Object result, List<String> lines) throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(Json.MAPPER.writerWithDefaultPrettyPrinter().writeValueAsString(result));
    } else {
      lines.forEach(line -> out.println(CacheText.printable(line)));
    }
    out.flush();
  }
}
