package squirrel.protocol.spread;

import java.util.List;
import java.util.stream.IntStream;
import squirrel.protocol.id.ObjectId;
import squirrel.protocol.ring.Peer;

/** Modulo caching: copies lie a fixed radius apart along a route, offset by the object's id. */
final class Modulo {
  private Modulo() {}

  /** Those of the nodes between a requester and the home that keep a copy; none at radius 0. */
  static List<Peer> keepers(ObjectId id, List<Peer> via, int radius) {
    if (radius <= 0) {
      return List.of();
    }
    int offset = Math.floorMod(id.lo(), radius);
    return IntStream.rangeClosed(1, via.size())
        .filter(hopsFromHome -> (offset + hopsFromHome) % radius == 0)
        .mapToObj(hopsFromHome -> via.get(via.size() - hopsFromHome))
        .toList();
  }
}
