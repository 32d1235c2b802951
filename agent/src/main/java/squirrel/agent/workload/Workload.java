package squirrel.agent.workload;

import static com.google.common.base.Preconditions.checkArgument;

import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * Cacheable requests in order of time, in columns of 20 bytes a request so that tens of millions
 * fit in memory. Of the other requests only totals are kept.
 */
public final class Workload {
  /** The most requests that one workload holds. */
  public static final int MAX_REQUESTS = 500_000_000;

  private long[] times;
  private int[] clients;
  private int[] pages;
  private Revision[] versions;
  private int size;
  private int clientCount;
  private int objectCount;
  private long otherRequests;
  private long otherBytes;

  Workload(int expected) {
    times = new long[expected];
    clients = new int[expected];
    pages = new int[expected];
    versions = new Revision[expected];
  }

  /** The number of cacheable requests. */
  public int size() {
    return size;
  }

  public long allRequests() {
    return size + otherRequests;
  }

  /** Requests that no cache may answer. */
  public long otherRequests() {
    return otherRequests;
  }

  public long otherBytes() {
    return otherBytes;
  }

  public int clients() {
    return clientCount;
  }

  public int objects() {
    return objectCount;
  }

  public long durationMillis() {
    return size == 0 ? 0 : time(size - 1);
  }

  /** Milliseconds since the first request. */
  public long time(int request) {
    return times[request] - times[0];
  }

  public int client(int request) {
    return clients[request];
  }

  /** The same number for requests with the same Referer; 0 without one. */
  public int page(int request) {
    return pages[request];
  }

  public Revision version(int request) {
    return versions[request];
  }

  /** How often each object is requested. */
  public int[] requestsByObject() {
    int[] counts = new int[objectCount];
    for (int i = 0; i < size; i++) {
      counts[versions[i].object()]++;
    }
    return counts;
  }

  void add(long time, int client, int page, Revision version) {
    if (size == times.length) {
      checkArgument(
          size < MAX_REQUESTS,
          "a workload holds at most 500 million requests; use part of the log");
      int grown = Math.min(MAX_REQUESTS, size + size / 2 + 16);
      times = Arrays.copyOf(times, grown);
      clients = Arrays.copyOf(clients, grown);
      pages = Arrays.copyOf(pages, grown);
      versions = Arrays.copyOf(versions, grown);
    }
    times[size] = time;
    clients[size] = client;
    pages[size] = page;
    versions[size++] = version;
    objectCount = Math.max(objectCount, version.object() + 1);
  }

  void addOthers(long requests, long bytes) {
    otherRequests += requests;
    otherBytes += bytes;
  }

  /** Gives the clients their final numbers, and puts the requests in order; ties keep theirs. */
  Workload finish(int count, IntUnaryOperator renumber) {
    clientCount = count;
    for (int i = 0; i < size; i++) {
      clients[i] = renumber.applyAsInt(clients[i]);
    }
    if (IntStream.range(1, size).anyMatch(i -> times[i] < times[i - 1])) {
      sort();
    }
    return this;
  }

  private void sort() {
    long[] sorted = Arrays.copyOf(times, size);
    Arrays.sort(sorted);
    // A search finds the same place for equal times, so place and index pack into one sort key.
    long[] keys = new long[size];
    Arrays.setAll(keys, i -> (long) Arrays.binarySearch(sorted, times[i]) << 32 | i);
    Arrays.sort(keys);
    times = sorted;
    clients = Arrays.stream(keys).mapToInt(key -> clients[(int) key]).toArray();
    pages = Arrays.stream(keys).mapToInt(key -> pages[(int) key]).toArray();
    versions = Arrays.stream(keys).mapToObj(key -> versions[(int) key]).toArray(Revision[]::new);
  }
}
