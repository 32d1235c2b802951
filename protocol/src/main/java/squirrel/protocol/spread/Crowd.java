package squirrel.protocol.spread;

import com.google.common.collect.Comparators;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/** The members that hold one object, as its home knows them, and the load that each was given. */
final class Crowd {
  /** Past this many, the holder of longest standing is forgotten. */
  static final int MAX_HOLDERS = 1024;

  /** A replica that was sent no request for this long is an ordinary holder again. */
  static final long LEASE_MILLIS = 60_000;

  private static final int SOURCES = 4;

  private static final class Holder {
    final Peer peer;
    final String version;
    final Rate load = new Rate(1000);
    long replicaUntil = Long.MIN_VALUE;

    Holder(Peer peer, String version) {
      this.peer = peer;
      this.version = version;
    }
  }

  final Rate servedByHome = new Rate(1000);
  final Rate asked = new Rate(LEASE_MILLIS);
  private final Map<NodeId, Holder> holders = new LinkedHashMap<>(4);

  int size() {
    return holders.size();
  }

  boolean remove(NodeId member) {
    return holders.remove(member) != null;
  }

  void add(Peer peer, String version) {
    holder(peer, version);
  }

  /** Makes a member a replica; true if it has yet to get a copy. */
  boolean appoint(Peer peer, String version, long now) {
    Holder before = holders.get(peer.id());
    holder(peer, version).replicaUntil = now + LEASE_MILLIS;
    return before == null || !before.version.equals(version);
  }

  boolean isReplica(Peer peer, long now) {
    Holder holder = holders.get(peer.id());
    return holder != null && now < holder.replicaUntil;
  }

  /** Which holders may be sent a request. */
  enum Among {
    REPLICAS_ON_ROUTE,
    REPLICAS,
    ALL
  }

  /**
   * Up to four holders of a version that have been sent fewer than {@code rate} requests this
   * second: those on the route first, then the least loaded. The first is charged with a request.
   */
  List<Peer> assign(String version, Among among, List<Peer> via, int rate, long now) {
    List<Holder> best =
        holders.values().stream()
            .filter(holder -> holder.version.equals(version) && holder.load.count(now) < rate)
            .filter(holder -> among == Among.ALL || now < holder.replicaUntil)
            .filter(holder -> among != Among.REPLICAS_ON_ROUTE || via.contains(holder.peer))
            .collect(Comparators.least(SOURCES, preference(via, rate, now)));
    if (!best.isEmpty()) {
      Holder first = best.get(0);
      first.load.add(now);
      first.replicaUntil = now < first.replicaUntil ? now + LEASE_MILLIS : first.replicaUntil;
      // To the back of the queue, so that equals take turns.
      holders.remove(first.peer.id());
      holders.put(first.peer.id(), first);
    }
    return best.stream().map(holder -> holder.peer).toList();
  }

  List<Peer> holding(String version) {
    return holders.values().stream()
        .filter(holder -> holder.version.equals(version))
        .map(holder -> holder.peer)
        .toList();
  }

  /** Removes and returns the holders of every other version. */
  Map<String, List<Peer>> dropAllBut(String version) {
    Map<String, List<Peer>> others = new HashMap<>();
    for (Holder holder : holders.values()) {
      if (!holder.version.equals(version)) {
        others.computeIfAbsent(holder.version, unused -> new ArrayList<>()).add(holder.peer);
      }
    }
    holders.values().removeIf(holder -> !holder.version.equals(version));
    return others;
  }

  private static Comparator<Holder> preference(List<Peer> via, int rate, long now) {
    return Comparator.<Holder, Boolean>comparing(
            holder -> !via.contains(holder.peer) || rate == Integer.MAX_VALUE)
        .thenComparingInt(holder -> holder.load.count(now));
  }

  private Holder holder(Peer peer, String version) {
    Holder holder = holders.get(peer.id());
    if (holder == null || !holder.version.equals(version) || !holder.peer.equals(peer)) {
      holder = new Holder(peer, version);
      holders.put(peer.id(), holder);
      if (holders.size() > MAX_HOLDERS) {
        holders.remove(holders.keySet().iterator().next());
      }
    }
    return holder;
  }
}
