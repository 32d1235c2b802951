package squirrel.protocol.spread;

import static org.assertj.core.api.Assertions.assertThat;
import static squirrel.protocol.spread.Members.peer;
import static squirrel.protocol.spread.Members.peers;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import squirrel.protocol.ring.Peer;

class InvalidationTest {
  @Test
  void aTreeReachesEveryHolderOnceWithAtMostEightMessagesFromEach() {
    List<Peer> reached = new ArrayList<>();
    Deque<HolderTree> open = new ArrayDeque<>(HolderTree.split(peers(0, 1000)));
    while (!open.isEmpty()) {
      HolderTree tree = open.pop();
      reached.add(tree.root());
      assertThat(HolderTree.split(tree.below())).hasSizeLessThanOrEqualTo(8);
      open.addAll(HolderTree.split(tree.below()));
    }
    assertThat(reached).hasSize(1000).doesNotHaveDuplicates();
  }

  @Property(seed = "9", tries = 30)
  void arcsReachEveryMemberOnceIfEachKnowsTheNext(
      @ForAll @IntRange(min = 1, max = 200) int size, @ForAll long seed) {
    List<Peer> ring = peers(0, size).stream().sorted(Comparator.comparing(Peer::id)).toList();
    Random random = new Random(seed);
    Peer start = ring.get(random.nextInt(size));
    List<Peer> reached = new ArrayList<>();
    Deque<Arc> open = new ArrayDeque<>(List.of(new Arc(start, start.id())));
    while (!open.isEmpty()) {
      Arc arc = open.pop();
      reached.add(arc.first());
      List<Peer> known = new ArrayList<>(random.ints(5, 0, size).mapToObj(ring::get).toList());
      known.add(ring.get((ring.indexOf(arc.first()) + 1) % size));
      open.addAll(Arc.split(arc.first().id(), arc.end(), known));
    }
    assertThat(reached).hasSize(size).doesNotHaveDuplicates();
  }

  @Test
  void aSenderPastItsLimitIsRefusedAndCostsOthersNothing() {
    InvalidationLimit limit = new InvalidationLimit();
    assertThat(IntStream.range(0, 1000).filter(i -> limit.admits(peer(1).id(), 0)).count())
        .isEqualTo(InvalidationLimit.PER_SENDER);
    assertThat(limit.admits(peer(2).id(), 0)).isTrue();
    assertThat(limit.admits(peer(1).id(), 10_000)).isTrue();
  }

  @Test
  void manyIdentitiesTogetherAreLimitedToo() {
    InvalidationLimit limit = new InvalidationLimit();
    assertThat(IntStream.range(0, 1000).filter(i -> limit.admits(peer(i).id(), 0)).count())
        .isEqualTo(InvalidationLimit.IN_ALL);
  }
}
