package squirrel.agent.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static squirrel.agent.store.Fixtures.KB;
import static squirrel.agent.store.Fixtures.MB;
import static squirrel.agent.store.Fixtures.NO_MEMORY;
import static squirrel.agent.store.Fixtures.ROOMY;
import static squirrel.agent.store.Fixtures.bytes;
import static squirrel.agent.store.Fixtures.fileOf;
import static squirrel.agent.store.Fixtures.filesUnder;
import static squirrel.agent.store.Fixtures.get;
import static squirrel.agent.store.Fixtures.head;
import static squirrel.agent.store.Fixtures.key;
import static squirrel.agent.store.Fixtures.open;
import static squirrel.agent.store.Fixtures.put;
import static squirrel.agent.store.Fixtures.read;

import com.google.common.collect.Iterables;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Provenance;
import squirrel.protocol.id.Digest;

class StoreTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 65_535, 65_536, 65_537, 262_144, 3_000_000})
  void aBodyAndItsHeadSurviveARestart(int length) throws IOException {
    byte[] body = bytes(length, 1);
    try (Store store = open(folder, ROOMY)) {
      put(store, head("a?v=1"), body);
    }
    try (Store store = open(folder, ROOMY)) {
      assertThat(store.lookup(key("a?v=1")))
          .containsExactly(new Entry(head("a?v=1"), length, Digest.of(body)));
      assertThat(get(store, "a?v=1")).isEqualTo(body);
    }
  }

  @Test
  void theFolderMayHaveAnyName() throws IOException {
    Path odd = folder.resolve("Ana & Co #1 100%?mode=ro");
    try (Store store = open(odd, ROOMY)) {
      put(store, head("a"), bytes(10, 1));
    }
    assertThat(odd.resolve("index.db")).isNotEmptyFile();
  }

  @Test
  void aSecondHitNeedsNeitherIndexNorDisk() throws IOException {
    FaultyDisk disk = new FaultyDisk();
    try (Store store = open(folder, ROOMY, disk)) {
      Entry entry = put(store, head("a"), bytes(10 * KB, 1));
      assertThat(store.openAtOnce(entry)).isNull();
      get(store, "a");
      assertThat(store.lookupAtOnce(key("a"))).containsExactly(entry);
      assertThat(read(Objects.requireNonNull(store.openAtOnce(entry))))
          .isEqualTo(bytes(10 * KB, 1));
      assertThat(disk.opened).hasValue(1);
    }
  }

  @Test
  void releasingMemoryLosesNothing() throws IOException {
    try (Store store = open(folder, ROOMY)) {
      put(store, head("a"), bytes(10 * KB, 1));
      get(store, "a");

      store.releaseMemory();

      assertThat(store.stats().memoryBytes()).isZero();
      assertThat(get(store, "a")).isEqualTo(bytes(10 * KB, 1));
      assertThat(store.stats().memoryBytes()).isPositive();
    }
  }

  @Test
  void aBodyThatIsReadOnceForAnotherMemberTakesNoMemory() throws IOException {
    try (Store store = open(folder, ROOMY)) {
      Entry entry = put(store, head("a"), bytes(10 * KB, 1));

      assertThat(Bodies.readAll(store.openOnce(entry, 0, entry.length()), 10 * KB))
          .isEqualTo(bytes(10 * KB, 1));
      assertThat(store.stats().memoryBytes()).isZero();
    }
  }

  @Test
  void aMissIsRememberedOnlyUntilItsKeyIsStored() throws IOException {
    try (Store store = open(folder, ROOMY)) {
      assertThat(store.lookupAtOnce(key("a"))).isNull();
      assertThat(store.lookup(key("a"))).isEmpty();
      assertThat(store.lookup(key("b"))).isEmpty();
      assertThat(store.lookupAtOnce(key("a"))).isEmpty();

      Entry stored = put(store, head("a"), bytes(KB, 1));
      Entry linked = store.link(head("b"), stored);

      assertThat(store.lookup(key("a"))).containsExactly(stored);
      assertThat(store.lookup(key("b"))).containsExactly(linked);
    }
  }

  @Test
  void variantsComeNewestFirstAndAreBounded() throws IOException {
    try (Store store = open(folder, ROOMY)) {
      for (int i = 0; i <= Catalog.MAX_VARIANTS; i++) {
        put(store, head("a", "v" + i, i), bytes(1, 1));
      }
      List<Entry> variants = store.lookup(key("a"));
      assertThat(variants).hasSize(Catalog.MAX_VARIANTS);
      assertThat(variants.get(0).head().variant()).isEqualTo("v" + Catalog.MAX_VARIANTS);
      assertThat(Iterables.getLast(variants).head().variant()).isEqualTo("v1");
    }
  }

  @Test
  void equalBodiesShareAFileUntilTheLastEntryGoes() throws IOException {
    try (Store store = open(folder, ROOMY)) {
      Entry first = put(store, head("a"), bytes(KB, 1));
      Entry second = store.link(head("b"), first);
      assertThat(store.stats().bodies()).isEqualTo(1);
      store.remove(first);
      assertThat(get(store, "b")).isEqualTo(bytes(KB, 1));
      store.remove(second);
      assertThat(fileOf(folder, first)).doesNotExist();
      assertThat(store.stats().bytes()).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"read", "read and removed", "scanned"})
  void aBodyIsStoredThoughItsFileIsOpen(String how) throws IOException {
    FaultyDisk disk = new FaultyDisk();
    try (Store store = open(folder, NO_MEMORY, disk)) {
      Entry first = put(store, head("a"), bytes(MB, 1));
      Body reading = store.open(first);
      if (how.endsWith("removed")) {
        store.remove(first);
      } else if (how.equals("scanned")) {
        disk.holdExclusively(fileOf(folder, first));
      }

      put(store, head("b"), bytes(MB, 1));

      assertThat(get(store, "b")).isEqualTo(bytes(MB, 1));
      assertThat(read(reading)).isEqualTo(bytes(MB, 1));
    }
  }

  @Test
  void aLateUpdateOrRemovalLeavesANewerResponseAlone() throws IOException {
    try (Store store = open(folder, ROOMY)) {
      Entry old = put(store, head("a"), bytes(KB, 1));
      Entry newer = put(store, head("a"), bytes(KB, 2));
      store.update(old, head("a", "", 5));
      store.remove(old);
      assertThat(store.lookup(key("a"))).containsExactly(newer);
    }
  }

  @Test
  void evictsTheLeastRecentlyUsedEvenAcrossARestart() throws IOException {
    Limits three = new Limits(330 * KB, MB, 0);
    try (Store store = open(folder, three)) {
      for (String name : List.of("a", "b", "c")) {
        put(store, head(name), bytes(100 * KB, name.hashCode()));
      }
      get(store, "a");
    }
    try (Store store = open(folder, three)) {
      put(store, head("d"), bytes(100 * KB, 4));
      assertThat(store.list(0, 10).entries())
          .map(entry -> entry.head().headers().get("X-Name"))
          .containsExactly("a", "c", "d");
      assertThat(store.stats().evicted()).isEqualTo(1);
    }
  }

  @Test
  void shrinksWhenTheLimitDoes() throws IOException {
    AtomicReference<Limits> limits = new AtomicReference<>(ROOMY);
    try (Store store = Store.open(folder, limits::get)) {
      put(store, head("a"), bytes(100 * KB, 1));
      Entry kept = put(store, head("b"), bytes(100 * KB, 2));
      limits.set(new Limits(150 * KB, 0, 0));
      store.tidy();
      assertThat(store.list(0, 10).entries()).containsExactly(kept);
    }
  }

  @Test
  void givesUpItsOwnEntriesToKeepTheReserve() throws IOException {
    FaultyDisk disk = new FaultyDisk();
    disk.capacity = MB + 350 * KB;
    try (Store store = open(folder, new Limits(64 * MB, 0, MB), disk)) {
      for (int i = 0; i < 6; i++) {
        put(store, head("n" + i), bytes(100 * KB, i));
        assertThat(disk.free(folder)).isGreaterThanOrEqualTo(MB);
      }
      assertThat(store.stats().entries()).isEqualTo(3);
      assertThatThrownBy(() -> put(store, head("big"), bytes(400 * KB, 9)))
          .isInstanceOfSatisfying(
              NotStoredException.class, e -> assertThat(e.refusal()).isEqualTo(Refusal.DISK_FULL));
    }
  }

  @Test
  void offersTheGroupOnlySharedEntriesMostUsedFirst() throws IOException {
    try (Store store = open(folder, ROOMY)) {
      Entry local = put(store, head("local"), bytes(KB, 1));
      Entry busy = put(store, head("busy").withProvenance(Provenance.OWN_SHARED), bytes(KB, 2));
      Entry quiet =
          put(
              store,
              head("quiet").withProvenance(new Provenance(true, false, "seal")),
              bytes(KB, 3));
      for (String name : List.of("local", "busy", "busy", "quiet")) {
        get(store, name);
      }
      assertThat(store.sharedMostUsed(5)).containsExactly(busy, quiet);
      assertThat(store.withDigest(quiet.digest())).contains(quiet);
      assertThat(store.withDigest(local.digest())).isEmpty();
    }
  }

  @Test
  void listsInPages() throws IOException {
    try (Store store = open(folder, ROOMY)) {
      List<Entry> all =
          List.of(
              put(store, head("a"), bytes(1, 1)),
              put(store, head("b"), bytes(1, 2)),
              put(store, head("c"), bytes(1, 3)));
      Page first = store.list(0, 2);
      assertThat(first.entries()).isEqualTo(all.subList(0, 2));
      assertThat(store.list(Objects.requireNonNull(first.next()), 2))
          .isEqualTo(new Page(all.subList(2, 3), null));
    }
  }

  @Test
  void clearingLeavesNoFileButLetsAnOpenReaderFinish() throws IOException {
    try (Store store = open(folder, NO_MEMORY)) {
      Body reading = store.open(put(store, head("a"), bytes(MB, 1)));
      store.clear();
      assertThat(filesUnder(folder.resolve("bodies"))).isEmpty();
      assertThat(store.lookup(key("a"))).isEmpty();
      assertThat(read(reading)).isEqualTo(bytes(MB, 1));
    }
  }
}
