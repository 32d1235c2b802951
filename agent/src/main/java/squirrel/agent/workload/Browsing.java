package squirrel.agent.workload;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * A synthetic day, or month, of browsing. Clients visit pages of Zipf-like popularity, and a visit
 * requests all of a page's objects at once. Some clients browse far more than others, and the rate
 * rises and falls once a day.
 *
 * @param requests all of them, cacheable or not
 * @param reuse cacheable requests for each distinct object
 * @param repeat the share of visits that go to a page which somebody has just visited
 */
public record Browsing(
    int clients,
    long requests,
    Duration duration,
    double cacheable,
    double reuse,
    long meanSize,
    long meanOtherSize,
    double skew,
    double repeat) {

  /** Shaped like the Squirrel paper's trace of Microsoft's Redmond campus. */
  public static final Browsing REDMOND =
      new Browsing(36_782, 16_410_000, Duration.ofDays(1), 0.843, 5.4, 14_700, 5_900, 0.7, 0);

  /** Shaped like the paper's trace of Microsoft Research in Cambridge. */
  public static final Browsing CAMBRIDGE =
      new Browsing(105, 971_000, Duration.ofDays(31), 0.749, 3.22, 10_500, 5_100, 0.7, 0);

  /** A small office's day. */
  public static final Browsing OFFICE =
      new Browsing(100, 100_000, Duration.ofDays(1), 0.8, 4, 30_000, 10_000, 0.7, 0);

  /** An hour in which half of all visits follow a colleague's. */
  public static final Browsing CORRELATED =
      new Browsing(1000, 100_000, Duration.ofHours(1), 1, 4, 30_000, 0, 0.7, 0.5);

  private static final double OBJECTS_PER_PAGE = 8;
  private static final double CLIENT_SKEW = 0.5;
  private static final double DAILY_SWING = 0.6;
  private static final double SIZE_SIGMA = 1.5;
  private static final int RECENT_VISITS = 20;

  /** The same shape at another size. */
  public Browsing resized(int newClients, long newRequests) {
    return new Browsing(
        newClients, newRequests, duration, cacheable, reuse, meanSize, meanOtherSize, skew, repeat);
  }

  public Workload generate(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int wanted = (int) Math.max(1, Math.round(requests * cacheable));
    long visits = (long) Math.ceil(wanted / OBJECTS_PER_PAGE);
    Zipf popularity = Zipf.showing((long) (visits / reuse), visits, skew);
    Zipf activity = new Zipf(clients, CLIENT_SKEW);
    Map<Integer, Revision[]> pages = new HashMap<>();
    int[] recent = new int[RECENT_VISITS];
    int objects = 0;
    Workload workload = new Workload(wanted);
    for (int visit = 0; workload.size() < wanted; visit++) {
      boolean follows = visit >= recent.length && random.nextDouble() < repeat;
      int page = follows ? recent[random.nextInt(recent.length)] : popularity.draw(random);
      recent[visit % recent.length] = page;
      Revision[] parts = pages.get(page);
      if (parts == null) {
        parts = newPage(objects, wanted - workload.size(), random);
        pages.put(page, parts);
        objects += parts.length;
      }
      long time = timeAt((double) workload.size() / wanted);
      int client = activity.draw(random);
      for (int part = 0; part < parts.length && workload.size() < wanted; part++) {
        workload.add(time, client, page + 1, parts[part]);
      }
    }
    workload.addOthers(requests - wanted, (requests - wanted) * meanOtherSize);
    return workload.finish(clients, client -> client);
  }

  /** A geometric number of objects, of log-normal sizes. */
  private Revision[] newPage(int firstObject, int most, SplittableRandom random) {
    int count = 1 + (int) (random.nextExponential() / -Math.log1p(-1 / OBJECTS_PER_PAGE));
    Revision[] parts = new Revision[Math.min(count, most)];
    for (int i = 0; i < parts.length; i++) {
      double scale = Math.exp(SIZE_SIGMA * random.nextGaussian() - SIZE_SIGMA * SIZE_SIGMA / 2);
      parts[i] = Scenes.object(firstObject + i, 1 + (long) (meanSize * scale), random);
    }
    return parts;
  }

  /** Bends even progress into times whose density swings once a day. */
  private long timeAt(double progress) {
    double even = progress * duration.toMillis();
    double radian = Duration.ofDays(1).toMillis() / (2 * Math.PI);
    return (long)
        (even + (duration.toDays() > 0 ? DAILY_SWING * radian * Math.sin(even / radian) : 0));
  }
}
