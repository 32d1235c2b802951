package squirrel.agent.estimate;

/**
 * Proposition 4.1: the hit probability of a home-store group whose members come and go, when all
 * objects are equally popular.
 *
 * @param rho time online over time offline
 * @param alpha the time that one member takes to make as many requests as there are objects, in
 *     object lifetimes
 * @param gamma requests by one member in a session, over the number of objects
 * @param announced the share of departures that hand their objects on (section 4.4)
 */
public record FluidModel(int nodes, double rho, double alpha, double gamma, double announced) {
  /** The model for objects that are this many times as popular as the average. */
  FluidModel scaled(double popularity) {
    return new FluidModel(nodes, rho, alpha / popularity, gamma * popularity, announced);
  }

  /** Equation 9, in O(nodes). */
  public double hitProbability() {
    double[] held = heldByMembersOnline();
    // Binomial weights overflow long before a million nodes. Taken outwards from the likeliest
    // count, as multiples of its weight, they can only fade to zero.
    int likeliest = (int) Math.min(nodes, (nodes + 1) * (rho / (1 + rho)));
    double sum = 0;
    double total = 0;
    double weight = 1;
    for (int i = likeliest; i <= nodes && weight > Double.MIN_NORMAL; i++) {
      sum += weight * held[i];
      total += weight;
      weight *= rho * (nodes - i) / (i + 1);
    }
    weight = 1;
    for (int i = likeliest; i > 0 && weight > Double.MIN_NORMAL; i--) {
      weight *= i / (rho * (nodes - i + 1));
      sum += weight * held[i - 1];
      total += weight;
    }
    return sum / total;
  }

  /**
   * Solves equation 10 by tridiagonal elimination: the share of all objects that is cached while i
   * members are online. Each pivot is kept as its row's upper entry plus a surplus, so that nothing
   * is subtracted and no digits cancel when gamma is tiny.
   */
  private double[] heldByMembersOnline() {
    double[] held = new double[nodes + 1];
    double[] upperShare = new double[nodes + 1];
    double surplusShare = 1;
    for (int i = 1; i <= nodes; i++) {
      double arrivals = rho * (nodes - i);
      double lost = (1 - announced) / (i + 1);
      double upper = arrivals * (1 - lost);
      double surplus = gamma * (alpha + i) + arrivals * lost + i * surplusShare;
      double pivot = surplus + upper;
      held[i] = i * (gamma + held[i - 1]) / pivot;
      upperShare[i] = upper / pivot;
      surplusShare = surplus / pivot;
    }
    for (int i = nodes - 1; i >= 1; i--) {
      held[i] += upperShare[i] * held[i + 1];
    }
    return held;
  }
}
