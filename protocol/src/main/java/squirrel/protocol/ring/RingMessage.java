package squirrel.protocol.ring;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;

/**
 * What nodes say to each other to keep the ring and to route on it. Every {@link Query} gets one
 * {@link Verdict}. Who is asking comes from the connection, never from the message.
 */
public sealed interface RingMessage {
  /** The most peers that one message may name: a full table and a leaf set. */
  int MAX_PEERS = 512;

  int MAX_HOPS = 32;
  int MAX_EXCLUDED = 64;

  /** A message that expects an answer. */
  sealed interface Query extends RingMessage {}

  /** The answer to a query. */
  sealed interface Verdict extends RingMessage {}

  /**
   * Probes a node, and gives it the sender's leaf set.
   *
   * @param lost neighbours that have just stopped answering the sender, for the receiver to check
   */
  record Greeting(List<Peer> leaves, List<NodeId> lost) implements Query {
    public Greeting {
      leaves = bounded(leaves, LeafSet.SIZE, "leaves");
      lost = bounded(lost, LeafSet.SIZE, "lost");
    }
  }

  /**
   * Answers a greeting.
   *
   * @param holdsYou whether the answering node has been able to call the asker, and routes to it
   */
  record Welcome(List<Peer> peers, boolean holdsYou) implements Verdict {
    public Welcome {
      peers = bounded(peers, MAX_PEERS, "peers");
    }
  }

  /**
   * Travels towards the node closest to {@code key}.
   *
   * @param visited the nodes that it has passed, its origin first
   * @param without nodes that may neither carry it nor be its end
   * @param join whether each node on the way should add what it knows for a newcomer at {@code key}
   */
  record RouteQuery(ObjectId key, List<NodeId> visited, List<NodeId> without, boolean join)
      implements Query {
    public RouteQuery {
      requireNonNull(key, "key");
      visited = bounded(visited, MAX_HOPS, "visited");
      without = bounded(without, MAX_EXCLUDED, "without");
    }
  }

  /**
   * Comes back along a route.
   *
   * @param path the hops after the answering node; the last is the home, and none means that the
   *     answering node is
   * @param predecessor with {@code successor}, the home's neighbours, which bound its arc
   * @param peers what the route gathered for a newcomer
   */
  record Located(List<Peer> path, NodeId predecessor, NodeId successor, List<Peer> peers)
      implements Verdict {
    public Located {
      path = bounded(path, MAX_HOPS, "path");
      requireNonNull(predecessor, "predecessor");
      requireNonNull(successor, "successor");
      peers = bounded(peers, MAX_PEERS, "peers");
    }
  }

  /** The route came back on itself, grew too long, or ran out of nodes to try. */
  record NoRoute() implements Verdict {}

  /** The sender is leaving the ring. */
  record Farewell() implements Query {}

  /** Answers a farewell; and any query, once the answering node has itself said farewell. */
  record Goodbye() implements Verdict {}

  private static <T> List<T> bounded(@Nullable List<T> items, int limit, String name) {
    if (items != null && items.size() > limit) {
      throw new IllegalArgumentException(
          name + " may have " + limit + " entries, not " + items.size());
    }
    return items == null ? List.of() : List.copyOf(items);
  }
}
