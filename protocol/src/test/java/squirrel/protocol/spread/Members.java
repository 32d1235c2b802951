package squirrel.protocol.spread;

import java.util.List;
import java.util.stream.IntStream;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/** Numbered peers for tests. */
final class Members {
  private Members() {}

  static Peer peer(int number) {
    return new Peer(new NodeId(number * 0x9e3779b97f4a7c15L, number), "127.0.0.1", 7381);
  }

  static List<Peer> peers(int from, int to) {
    return IntStream.range(from, to).mapToObj(Members::peer).toList();
  }
}
