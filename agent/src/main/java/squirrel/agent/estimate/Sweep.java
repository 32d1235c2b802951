package squirrel.agent.estimate;

import java.util.SortedMap;
import java.util.TreeMap;

/** A parameter of the model that can be varied while the others stay. */
public enum Sweep {
  NODES,
  GAMMA,
  ALPHA,
  RHO;

  private static final int STEPS_EACH_WAY = 8;
  private static final int MAX_NODES = 1_000_000;

  /** The hit probability by this parameter, from a hundredth of its value to a hundred times it. */
  public SortedMap<Double, Double> around(Scenario scenario) {
    SortedMap<Double, Double> curve = new TreeMap<>();
    for (int step = -STEPS_EACH_WAY; step <= STEPS_EACH_WAY; step++) {
      FluidModel varied = times(scenario.model(), Math.pow(100, (double) step / STEPS_EACH_WAY));
      curve.computeIfAbsent(valueIn(varied), unused -> scenario.with(varied).hitProbability());
    }
    return curve;
  }

  public double valueIn(FluidModel model) {
    return switch (this) {
      case NODES -> model.nodes();
      case GAMMA -> model.gamma();
      case ALPHA -> model.alpha();
      case RHO -> model.rho();
    };
  }

  private FluidModel times(FluidModel model, double factor) {
    long nodes = Math.round(model.nodes() * (this == NODES ? factor : 1));
    return new FluidModel(
        (int) Math.max(1, Math.min(nodes, Math.max(MAX_NODES, model.nodes()))),
        model.rho() * (this == RHO ? factor : 1),
        model.alpha() * (this == ALPHA ? factor : 1),
        model.gamma() * (this == GAMMA ? factor : 1),
        model.announced());
  }
}
