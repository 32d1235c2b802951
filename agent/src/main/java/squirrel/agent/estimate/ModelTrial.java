package squirrel.agent.estimate;

import squirrel.agent.simulate.Churn;
import squirrel.agent.simulate.Conditions;
import squirrel.agent.workload.Scenes;
import squirrel.agent.workload.Workload;

/** The fluid model's assumptions as a workload and conditions, so that a simulation can test it. */
public record ModelTrial(FluidModel model) {
  /** Only ratios matter to the model; a day keeps the gaps between requests above a millisecond. */
  private static final double SESSION_MILLIS = 86_400_000;

  /** Sessions by all nodes together, enough to bring the noise below about 0.005. */
  private static final double SESSIONS = 10_000;

  private static final int MAX_REQUESTS = 5_000_000;

  /** A length that shows the steady state, and takes seconds. */
  public int usualRequests() {
    double perCycle = model.gamma() * objects() * (1 + 1 / model.rho());
    return (int)
        Math.max(1, Math.min(MAX_REQUESTS, Math.max(SESSIONS, 20.0 * model.nodes()) * perCycle));
  }

  /** Requests by every node at all times; {@link #conditions} drop those of absent nodes. */
  public Workload workload(int requests, long seed) {
    double gap = SESSION_MILLIS / (model.gamma() * objects());
    double lifetime = SESSION_MILLIS / (model.alpha() * model.gamma());
    return Scenes.uniform(model.nodes(), objects(), requests, gap, lifetime, seed);
  }

  public Conditions conditions(boolean routeCache, long seed) {

    return new Conditions(
        model.nodes(),
        null,
        new Churn(SESSION_MILLIS, SESSION_MILLIS / model.rho(), model.announced(), false),
        false,
        routeCache,
        seed);
  }

  /** Enough objects for a few requests in every session, and to spread over the ring. */
  private int objects() {
    return (int) Math.min(1_000_000, Math.max(50, 5 / model.gamma()));
  }
}
