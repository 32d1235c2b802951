package squirrel.agent.estimate;

import squirrel.agent.workload.Workload;
import squirrel.agent.workload.Zipf;

/**
 * A group in plain quantities. Each person has one session a day.
 *
 * @param requestsPerHour by one person while online, cacheable or not
 */
public record Office(
    int people,
    double hoursOnline,
    double requestsPerHour,
    double objects,
    double lifetimeHours,
    double zipf,
    double uncacheable) {

  /** What is assumed for a quantity that is not given. */
  public static final Office TYPICAL = new Office(50, 8, 100, 100_000, 24, 0, 0);

  /** The office that a log shows, with these hours online and this object lifetime. */
  public static Office of(Workload log, double hoursOnline, double lifetimeHours) {
    // A log of less than a day is taken to lie within the hours online.
    double hours = Math.max(1, log.durationMillis() / 1000) / 3600.0;
    double online = Math.max(Math.min(hours, hoursOnline), hours * hoursOnline / 24);
    double zipf = Zipf.fitSkew(log.requestsByObject());
    return new Office(
        log.clients(),
        hoursOnline,
        log.allRequests() / (log.clients() * online),
        Zipf.showing(log.objects(), log.size(), zipf).items(),
        lifetimeHours,
        zipf,
        1 - (double) log.size() / log.allRequests());
  }

  /** Equation 7, with this share of departures announced. */
  public Scenario scenario(double announced) {
    double rho = hoursOnline / (24 - hoursOnline);
    double alpha = objects / (lifetimeHours * requestsPerHour);
    double gamma = requestsPerHour * hoursOnline / objects;
    return new Scenario(
        new FluidModel(people, rho, alpha, gamma, announced), objects, zipf, uncacheable);
  }
}
