package squirrel.agent.workload;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import squirrel.protocol.id.ObjectId;

/** Synthetic workloads that are not everyday browsing. */
public final class Scenes {
  private static final int CROWD_MILLIS = 10_000;
  private static final int CROWD_SMALL_OBJECTS = 10;

  private static final double LONGEST_MILLIS = 1e17;

  private Scenes() {}

  /** Within ten seconds everybody opens one page: ten objects of 100 KB and a film of 32 MB. */
  public static Workload flashCrowd(int clients, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    List<Revision> page = new ArrayList<>();
    for (int i = 0; i <= CROWD_SMALL_OBJECTS; i++) {
      page.add(object(i, i < CROWD_SMALL_OBJECTS ? 100 << 10 : 32 << 20, random));
    }
    Workload workload = new Workload(clients * page.size());
    for (int client = 0; client < clients; client++) {
      for (Revision part : page) {
        workload.add((long) client * CROWD_MILLIS / clients, client, 1, part);
      }
    }
    return workload.finish(clients, client -> client);
  }

  /**
   * The fluid model's requests: a Poisson stream from each client, for equally popular objects.
   * Lifetimes are exponential, as the model's steady rate of expiry implies.
   */
  public static Workload uniform(
      int clients,
      int objects,
      int requests,
      double meanGapMillis,
      double meanLifetimeMillis,
      long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Revision[] all = new Revision[objects];
    Arrays.setAll(all, i -> object(i, 10_000, random));
    Workload workload = new Workload(requests);
    double time = 0;
    for (int i = 0; i < requests; i++) {
      time += random.nextExponential() * meanGapMillis / clients;
      Revision any = all[random.nextInt(objects)];
      long lifetime =
          (long) (Math.min(LONGEST_MILLIS, meanLifetimeMillis) * random.nextExponential());
      workload.add(
          (long) time,
          random.nextInt(clients),
          0,
          new Revision(any.id(), any.object(), any.size(), any.tag(), lifetime));
    }
    return workload.finish(clients, client -> client);
  }

  static Revision object(int number, long size, SplittableRandom random) {
    ObjectId id = new ObjectId(random.nextLong(), random.nextLong());
    return new Revision(id, number, size, size, Revision.UNKNOWN_LIFETIME);
  }
}
