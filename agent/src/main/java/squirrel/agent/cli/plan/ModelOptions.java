package squirrel.agent.cli.plan;

import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import squirrel.agent.config.SettingsException;
import squirrel.agent.estimate.FluidModel;

/** The fluid model's own parameters. */
final class ModelOptions {
  static final List<String> NAMES = List.of("--rho", "--alpha", "--gamma");

  private static final double LEAST = 1e-12;
  private static final double MOST = 1e12;

  @Option(
      names = "--rho",
      paramLabel = "X",
      description = "Fluid model: time online over time offline.")
  @Nullable Double rho;

  @Option(
      names = "--alpha",
      paramLabel = "X",
      description = "Fluid model: objects, over one person's requests in an object's lifetime.")
  @Nullable Double alpha;

  @Option(
      names = "--gamma",
      paramLabel = "X",
      description = "Fluid model: one person's requests in a session, over objects.")
  @Nullable Double gamma;

  boolean given() {
    return rho != null || alpha != null || gamma != null;
  }

  FluidModel model(int nodes, double announced) {
    if (rho == null || alpha == null || gamma == null) {
      throw new SettingsException("the fluid model needs all of --rho, --alpha and --gamma");
    }
    return new FluidModel(
        nodes,
        Quantities.within("--rho", rho, LEAST, MOST, 0),
        Quantities.within("--alpha", alpha, 0, MOST, 0),
        Quantities.within("--gamma", gamma, LEAST, MOST, 0),
        announced);
  }
}
