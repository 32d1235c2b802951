package squirrel.agent.store;

import static org.assertj.core.api.Assertions.assertThat;
import static squirrel.agent.store.Fixtures.KB;
import static squirrel.agent.store.Fixtures.MB;
import static squirrel.agent.store.Fixtures.begin;
import static squirrel.agent.store.Fixtures.bytes;
import static squirrel.agent.store.Fixtures.fileOf;
import static squirrel.agent.store.Fixtures.filesUnder;
import static squirrel.agent.store.Fixtures.flip;
import static squirrel.agent.store.Fixtures.head;
import static squirrel.agent.store.Fixtures.key;
import static squirrel.agent.store.Fixtures.open;
import static squirrel.agent.store.Fixtures.read;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import squirrel.agent.http.Bodies;

/** Random histories, on a disk that fails at random steps, against a map. */
class StoreModelTest {
  private static final int[] LENGTHS = {0, 1, 5000, 65_536, 65_537, 200_000, 300_000};
  private static final List<String> NAMES = List.of("a", "b", "c", "d");

  @Property(seed = "4", tries = 12, shrinking = ShrinkingMode.OFF)
  void withRoomForAllTheStoreHoldsExactlyWhatTheModelDoes(@ForAll long seed) throws IOException {
    new History(seed, new Limits(64 * MB, 400 * KB, 0), false).run();
  }

  @Property(seed = "5", tries = 12, shrinking = ShrinkingMode.OFF)
  void underPressureItHoldsOnlyWhatTheModelDoesWithinItsLimit(@ForAll long seed)
      throws IOException {
    new History(seed, new Limits(500 * KB, 400 * KB, 0), true).run();
  }

  private record Expected(Head head, ByteBuffer body) {}

  private static final class History {
    private final Path folder = Files.createTempDirectory("store-model");
    private final FaultyDisk disk = new FaultyDisk();
    private final Map<Slot, Expected> model = new HashMap<>();
    private final Random random;
    private final Limits limits;
    private final boolean evicts;
    private Store store;

    History(long seed, Limits limits, boolean evicts) throws IOException {
      this.random = new Random(seed);
      this.limits = limits;
      this.evicts = evicts;
      this.store = open(folder, limits, disk);
    }

    void run() throws IOException {
      try {
        for (int step = 0; step < 60; step++) {
          boolean faulty = random.nextInt(4) == 0;
          disk.failAfter(faulty ? random.nextInt(7) : Integer.MAX_VALUE);
          act(head(NAMES.get(random.nextInt(NAMES.size())), "v" + random.nextInt(2), step), faulty);
          disk.heal();
          check();
        }
        assertThat(store.verify().damaged()).isZero();
        assertThat(filesUnder(folder.resolve("bodies"))).hasSize((int) store.stats().bodies());
      } finally {
        store.close();
        MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
      }
    }

    private void act(Head head, boolean faulty) throws IOException {
      List<Entry> all = store.list(0, 100).entries();
      Entry any = all.isEmpty() ? null : all.get(random.nextInt(all.size()));
      switch (any == null ? 0 : random.nextInt(12)) {
        case 1 -> {
          store.remove(head.key());
          model.keySet().removeIf(slot -> slot.key().equals(head.key()));
        }
        case 2, 3, 4, 5 -> actOn(Objects.requireNonNull(any), head);
        case 6 -> {
          store.close();
          store = open(folder, limits, disk);
        }
        case 7 -> store.tidy();
        default -> write(head, faulty);
      }
    }

    private void actOn(Entry entry, Head head) throws IOException {
      Slot slot = Slot.of(entry.head());
      ByteBuffer body = Objects.requireNonNull(model.get(slot)).body();
      switch (random.nextInt(4)) {
        case 0 -> {
          store.remove(entry);
          model.remove(slot);
        }
        case 1 -> {
          store.link(head, entry);
          model.put(Slot.of(head), new Expected(head, body));
          store.tidy();
        }
        case 2 -> {
          store.update(entry, head);
          model.remove(slot);
          model.put(Slot.of(head), new Expected(head, body));
          store.tidy();
        }
        default -> {
          Path file = fileOf(folder, entry);
          flip(file, random.nextInt((int) Files.size(file)));
          assertThat(store.verify().damaged()).isEqualTo(1);
          model.values().removeIf(expected -> expected.body().equals(body));
        }
      }
    }

    private void write(Head head, boolean faulty) throws IOException {
      byte[] body = bytes(LENGTHS[random.nextInt(LENGTHS.length)], random.nextInt(2));
      try (Write write =
          begin(store, head, random.nextBoolean() ? Bodies.of(body) : Tap.chunked(body))) {
        assertThat(Arrays.mismatch(read(write.reader(0)), body)).isEqualTo(-1);
        if (!write.done().isCompletedExceptionally()) {
          model.put(Slot.of(head), new Expected(head, ByteBuffer.wrap(body)));
          assertThat(store.lookup(head.key())).contains(write.done().join());
          return;
        }
      } catch (NotStoredException refused) {
        assertThat(refused.refusal()).isEqualTo(Refusal.READ_ONLY);
      }
      assertThat(faulty).as("only a fault keeps a write out").isTrue();
    }

    private void check() throws IOException {
      List<Entry> held = NAMES.stream().flatMap(name -> store.lookup(key(name)).stream()).toList();
      if (evicts) {
        model.keySet().retainAll(held.stream().map(entry -> Slot.of(entry.head())).toList());
      }
      assertThat(held)
          .map(Entry::head)
          .containsExactlyInAnyOrderElementsOf(
              model.values().stream().map(Expected::head).toList());
      for (Entry entry : held) {
        ByteBuffer body = Objects.requireNonNull(model.get(Slot.of(entry.head()))).body();
        int offset = random.nextInt(body.capacity() + 1);
        int length = random.nextInt(body.capacity() - offset + 1);
        assertThat(ByteBuffer.wrap(read(store.open(entry, offset, length))))
            .isEqualTo(body.slice(offset, length));
      }
      long heads = held.stream().mapToLong(entry -> EntryCodec.encode(entry).length).sum();
      long bodies =
          held.stream()
              .map(Stored::of)
              .distinct()
              .mapToLong(body -> BodyFormat.charge(body.length()))
              .sum();
      assertThat(store.stats().bytes())
          .isEqualTo(heads + bodies)
          .isLessThanOrEqualTo(limits.size());
    }
  }
}
