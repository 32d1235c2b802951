package squirrel.agent.cli.plan;

import com.google.common.collect.Sets;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import squirrel.agent.config.Settings;
import squirrel.agent.simulate.Run;
import squirrel.agent.simulate.Strategy;
import squirrel.agent.simulate.Technique;
import squirrel.protocol.spread.Spread;

/** The options of {@code simulate} that say what is compared. */
final class RunOptions {
  private static final String EACH = "each";
  private static final String DEFAULTS = "defaults";

  @Option(
      names = "--scheme",
      paramLabel = "NAME,...",
      split = ",",
      hideParamSyntax = true,
      description = "Any of none, browser, central, home-store, directory and auto (default: all).")
  List<String> schemes = new ArrayList<>();

  @Option(
      names = "--cache-size",
      paramLabel = "SIZE,...",
      split = ",",
      hideParamSyntax = true,
      converter = Quantities.Bytes.class,
      description =
          "The cache on each node; a list, such as 1MB,10MB,100MB, is swept (default: 2GB).")
  List<Long> cacheSizes = new ArrayList<>();

  @Option(
      names = "--spread",
      paramLabel = "NAME,...",
      split = ",",
      hideParamSyntax = true,
      description =
          "Switch on shedding, modulo, lookaround, anycast, invalidation, chunking, miss-avoidance,"
              + " preload, or the agent's defaults; `each` compares them one at a time (default: none).")
  List<String> techniques = new ArrayList<>();

  @Option(
      names = "--shed-rate",
      paramLabel = "N",
      description = "Requests a second for one object before shedding (default: 4).")
  @Nullable Integer shedRate;

  @Option(
      names = "--modulo-radius",
      paramLabel = "N",
      description = "Hops between modulo copies (default: 2).")
  @Nullable Integer moduloRadius;

  @Option(names = "--lookaround-levels", paramLabel = "N", description = "1 or 2 (default: 1).")
  @Nullable Integer lookaroundLevels;

  @Option(
      names = "--preload-budget",
      paramLabel = "SIZE",
      converter = Quantities.Bytes.class,
      description = "The most that is preloaded for a page (default: 8MB).")
  long preloadBudget = Spread.OFF.preloadBudget();

  List<Run> runs() {
    List<Long> sizes =
        cacheSizes.isEmpty()
            ? List.of(Settings.defaults().cache().size())
            : cacheSizes.stream().distinct().toList();
    List<Spread> spreads = spreads();
    List<Run> runs = new ArrayList<>();
    for (Strategy strategy : strategies()) {
      for (long size : strategy.usesClientCaches() ? sizes : sizes.subList(0, 1)) {
        for (Spread spread : strategy.scheme().isPresent() ? spreads : List.of(Spread.OFF)) {
          runs.add(new Run(strategy, size, spread));
        }
      }
    }
    return runs;
  }

  private Set<Strategy> strategies() {
    Set<Strategy> chosen = EnumSet.noneOf(Strategy.class);
    schemes.forEach(name -> chosen.add(Quantities.named("--scheme", name, Strategy.values())));
    return chosen.isEmpty() ? EnumSet.allOf(Strategy.class) : chosen;
  }

  private List<Spread> spreads() {
    Set<Technique> on = EnumSet.noneOf(Technique.class);
    for (String name : techniques) {
      if (name.equals(DEFAULTS)) {
        on.addAll(agentsDefaults());
      } else if (!name.equals(EACH)) {
        on.add(Quantities.named("--spread", name, Technique.values(), DEFAULTS, EACH));
      }
    }
    List<Set<Technique>> sets = new ArrayList<>(List.of(on));
    if (techniques.contains(EACH)) {
      EnumSet.allOf(Technique.class).forEach(one -> sets.add(Sets.union(on, Set.of(one))));
      sets.add(Sets.union(on, agentsDefaults()));
    }
    Spread tuning = tuning();
    return sets.stream().map(set -> Technique.only(set, tuning)).distinct().toList();
  }

  private Spread tuning() {
    int rate = (int) Quantities.within("--shed-rate", shedRate, 1, 100_000, Spread.OFF.shedRate());
    int radius = (int) Quantities.within("--modulo-radius", moduloRadius, 1, 16, 2);
    int levels = (int) Quantities.within("--lookaround-levels", lookaroundLevels, 1, 2, 1);
    return new Spread(true, rate, radius, levels, true, true, true, true, true, preloadBudget);
  }

  static Set<Technique> agentsDefaults() {
    return Set.copyOf(Technique.in(Settings.defaults().spread()));
  }
}
