package squirrel.agent.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.agent.simulate.Result;
import squirrel.agent.simulate.Run;
import squirrel.agent.simulate.Simulation;
import squirrel.agent.simulate.Strategy;
import squirrel.protocol.spread.Spread;

class FluidModelTest {
  private static final FluidModel TEN = new FluidModel(10, 1, 1, 1, 0);

  @ParameterizedTest
  @CsvSource({"3, 1, 1, 2, 0.442922", "10, 1, 1, 1, 0.689292", "2000, 1, 1000, 0.001, 0.333289"})
  void itMatchesAnIndependentSolver(
      int nodes, double rho, double alpha, double gamma, double expected) {
    assertThat(new FluidModel(nodes, rho, alpha, gamma, 0).hitProbability())
        .isCloseTo(expected, within(5e-7));
  }

  @Test
  void atAMillionNodesItMeetsTheMeanFieldLimit() {
    // With n online, gamma n (1 - p) = gamma alpha p + (1 - announced) p.
    assertThat(new FluidModel(1_000_000, 1, 500_000, 2e-6, 0).hitProbability())
        .isCloseTo(1 / 3.0, within(1e-5));
    assertThat(new FluidModel(1_000_000, 3, 250_000, 1e-12, 1).hitProbability())
        .isCloseTo(0.75, within(1e-5));
  }

  @Property(seed = "7", tries = 200)
  void anyParametersGiveAProbabilityThatAnnouncedDeparturesNeverLower(@ForAll long seed) {
    Random random = new Random(seed);
    double[] x = random.doubles(3, -12, 12).map(exponent -> Math.pow(10, exponent)).toArray();
    int nodes = random.nextInt(1, 3000);
    double abrupt = new FluidModel(nodes, x[0], x[1], x[2], 0).hitProbability();
    assertThat(abrupt).isNotNegative();
    assertThat(new FluidModel(nodes, x[0], x[1], x[2], 1).hitProbability())
        .isBetween(abrupt - 1e-12, 1 + 1e-12);
  }

  @Test
  void uncacheableRequestsSlowTheFillingAndNeverHit() {
    assertThat(new Scenario(new FluidModel(10, 1, 0.5, 2, 0), 1000, 0, 0.5).hitProbability())
        .isCloseTo(0.689292 / 2, within(1e-6));
  }

  @Test
  void zipfClassesAddUpToTheWholeAndSkewHelps() {
    double even = TEN.hitProbability();
    assertThat(new Scenario(TEN, 1e6, 1e-9, 0).hitProbability()).isCloseTo(even, within(1e-6));
    double twoObjects =
        Math.sqrt(0.5) * TEN.scaled(2 * Math.sqrt(0.5)).hitProbability()
            + (1 - Math.sqrt(0.5)) * TEN.scaled(2 - 2 * Math.sqrt(0.5)).hitProbability();
    assertThat(new Scenario(TEN, 2, 0.5, 0).hitProbability())
        .isCloseTo(twoObjects, within(1e-9))
        .isGreaterThan(even);
  }

  @Test
  void plainQuantitiesBecomeThePapersParameters() {
    assertThat(new Office(10, 12, 100, 1200, 12, 0, 0).scenario(0).model()).isEqualTo(TEN);
  }

  @ParameterizedTest
  @CsvSource({"0.1, 0", "1, 0", "10, 0", "0.1, 1"})
  void aSimulationWithChurnAgreesWithTheModel(double gamma, double announced) {
    ModelTrial trial = new ModelTrial(new FluidModel(10, 1, 1, gamma, announced));
    Result result =
        Simulation.run(
            trial.workload(trial.usualRequests() / 8, 1),
            trial.conditions(true, 1),
            new Run(Strategy.HOME_STORE, Long.MAX_VALUE, Spread.OFF),
            done -> {});
    assertThat(result.hitRatio()).isCloseTo(trial.model().hitProbability(), within(0.05));
  }
}
