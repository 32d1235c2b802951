package squirrel.protocol.spread;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.scheme.Ask;
import squirrel.protocol.scheme.Scheme;

/**
 * A home's knowledge of who holds its objects, and what it does with it: hot-spot shedding, modulo
 * caching, anycast, chunking, and finding the holders of an old version.
 *
 * @param <K> what names an object
 */
public final class Crowds<K> {
  /** Objects and holders remembered in all; past this the least recently asked for are dropped. */
  static final int MAX_ENTRIES = 50_000;

  /** Requests in a minute from which modulo caching counts an object as popular. */
  static final int POPULAR = 4;

  /** Holders that share the sending of a large body with its home. */
  private static final int HELPERS = 3;

  /** A home, and its fresh copy of an object. */
  public record Held(Peer home, ObjectId id, String version, long length) {}

  private final Supplier<Spread> settings;
  private final Map<K, Crowd> crowds = new LinkedHashMap<>(4, 0.75f, true);
  private int entries;

  public Crowds(Supplier<Spread> settings) {
    this.settings = settings;
  }

  /**
   * Places a request that the home was advised to serve, and counts the requester as a holder.
   *
   * @param via the nodes between the requester and the home, in the order of the route
   */
  public Placement place(K key, Held held, Ask ask, List<Peer> via, long now) {
    Spread spread = settings.get();
    if (!spread.tracksHolders()) {
      return Placement.AT_HOME;
    }
    // Nobody's disk fills with a colleague's disk image: only its requesters replicate one.
    List<Peer> route = Scheme.AUTO.keeps(held.length) ? via : List.of();
    return change(
        key,
        crowd -> {
          ask.tried().forEach(crowd::remove);
          crowd.remove(held.home.id());
          // Others may be waiting on a former holder, and a retry has lost time enough.
          boolean alone = crowd.remove(ask.requester().id()) || !ask.tried().isEmpty();
          Placement placement =
              alone ? Placement.AT_HOME : decide(spread, crowd, held.id, held.version, route, now);
          if (placement.sources().isEmpty()) {
            crowd.servedByHome.add(now);
            if (ask.tried().isEmpty() && spread.chunking() && ChunkList.suits(held.length)) {
              placement = withHelpers(held, crowd);
            }
          }
          if (ask.callable()) {
            crowd.add(ask.requester(), held.version);
          }
          return placement;
        });
  }

  /**
   * Records a holder that was not placed: one that reported, or that the home fetched for.
   *
   * @return the holders of each other version, to be told through a {@link HolderTree}
   */
  public Map<String, List<Peer>> held(K key, Peer holder, String version) {
    Spread spread = settings.get();
    if (!spread.tracksHolders()) {
      return Map.of();
    }
    return change(
        key,
        crowd -> {
          crowd.add(holder, version);
          Map<String, List<Peer>> outdated = crowd.dropAllBut(version);
          return spread.invalidation() ? outdated : Map.of();
        });
  }

  /** The members thought to hold a version. */
  List<Peer> holders(K key, String version) {
    Crowd crowd = crowds.get(key);
    return crowd == null ? List.of() : crowd.holding(version);
  }

  private void forget(K key) {
    Crowd crowd = crowds.remove(key);
    entries -= crowd == null ? 0 : 1 + crowd.size();
  }

  /** Takes a member that has died or left out of every crowd. */
  public void failed(NodeId member) {
    crowds.values().forEach(crowd -> entries -= crowd.remove(member) ? 1 : 0);
  }

  /** The home and the holders of longest standing, which have most likely finished downloading. */
  private static Placement withHelpers(Held held, Crowd crowd) {
    List<Peer> sources =
        Stream.concat(Stream.of(held.home), crowd.holding(held.version).stream())
            .limit(1 + HELPERS)
            .toList();
    return sources.size() == 1 ? Placement.AT_HOME : new Placement(sources, List.of());
  }

  private static Placement decide(
      Spread spread, Crowd crowd, ObjectId id, String version, List<Peer> via, long now) {
    int rate = spread.shedRate();
    boolean hot = spread.shedding() && crowd.servedByHome.count(now) >= rate;
    Crowd.Among among =
        spread.anycast()
            ? Crowd.Among.ALL
            : hot ? Crowd.Among.REPLICAS : Crowd.Among.REPLICAS_ON_ROUTE;
    List<Peer> sources = crowd.assign(version, among, via, rate, now);
    List<Peer> wanted = new ArrayList<>();
    if (hot && sources.isEmpty()) {
      // Every replica is at its rate: one more is needed, and until then they share the excess.
      sources = crowd.assign(version, Crowd.Among.REPLICAS, via, Integer.MAX_VALUE, now);
      nextReplica(crowd, id, version, via, now).ifPresent(wanted::add);
    }
    if (crowd.asked.add(now) >= POPULAR && sources.isEmpty()) {
      wanted.addAll(Modulo.keepers(id, via, spread.moduloRadius()));
    }
    List<Peer> keepers = new ArrayList<>();
    for (Peer peer : wanted) {
      if (crowd.appoint(peer, version, now)) {
        keepers.add(peer);
      }
    }
    return new Placement(sources, List.copyOf(keepers));
  }

  /**
   * The last node before the home that is no replica yet. Where a route has none, as in a small
   * group, an earlier requester. Each object picks its own, or one member would be chosen for all
   * the objects of a page.
   */
  private static Optional<Peer> nextReplica(
      Crowd crowd, ObjectId id, String version, List<Peer> via, long now) {
    Predicate<Peer> free = peer -> !crowd.isReplica(peer, now);
    Comparator<Peer> byObject = Comparator.comparingLong(peer -> peer.id().lo() ^ id.lo());
    return Lists.reverse(via).stream()
        .filter(free)
        .findFirst()
        .or(() -> crowd.holding(version).stream().filter(free).min(byObject));
  }

  private <T> T change(K key, Function<Crowd, T> action) {
    Crowd crowd = crowds.get(key);
    if (crowd == null) {
      crowd = new Crowd();
      crowds.put(key, crowd);
      entries++;
    }
    int before = crowd.size();
    T result = action.apply(crowd);
    entries += crowd.size() - before;
    while (entries > MAX_ENTRIES) {
      forget(crowds.keySet().iterator().next());
    }
    return result;
  }
}
