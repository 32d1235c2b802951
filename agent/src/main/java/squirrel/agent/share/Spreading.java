package squirrel.agent.share;

import squirrel.protocol.id.NodeId;

/** The parts that spread the load of popular and large objects. See docs/spread.md. */
record Spreading(
    Crowding crowding, Chunks chunks, Neighbours neighbours, Pages pages, Preloader preloader) {
  void left(NodeId member) {
    crowding.left(member);
    neighbours.left(member);
  }
}
