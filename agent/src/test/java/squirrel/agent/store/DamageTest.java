package squirrel.agent.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static squirrel.agent.store.Fixtures.KB;
import static squirrel.agent.store.Fixtures.MB;
import static squirrel.agent.store.Fixtures.NO_MEMORY;
import static squirrel.agent.store.Fixtures.ROOMY;
import static squirrel.agent.store.Fixtures.begin;
import static squirrel.agent.store.Fixtures.bytes;
import static squirrel.agent.store.Fixtures.fileOf;
import static squirrel.agent.store.Fixtures.filesUnder;
import static squirrel.agent.store.Fixtures.flip;
import static squirrel.agent.store.Fixtures.get;
import static squirrel.agent.store.Fixtures.head;
import static squirrel.agent.store.Fixtures.key;
import static squirrel.agent.store.Fixtures.open;
import static squirrel.agent.store.Fixtures.put;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.common.primitives.Bytes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.SQLException;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.http.Bodies;

class DamageTest {
  @TempDir Path folder;
  private final byte[] body = bytes(MB, 1);

  private Entry storeAndClose() throws IOException {
    try (Store store = open(folder, ROOMY)) {
      Entry entry = put(store, head("a"), body);
      store.tidy();
      return entry;
    }
  }

  /** In the body, in the checksums, and in the digest at the end. */
  @ParameterizedTest
  @ValueSource(ints = {0, MB - 1, MB + 5, MB + 70})
  void aFlippedByteInASmallBodyIsFoundBeforeAnyOfItIsGiven(int position) throws IOException {
    Entry entry = storeAndClose();
    flip(fileOf(folder, entry), position);
    try (Store store = open(folder, ROOMY)) {
      assertThatThrownBy(() -> store.open(entry)).isInstanceOf(DamagedBodyException.class);
      assertThat(store.lookup(key("a"))).isEmpty();
      assertThat(store.stats().damaged()).isEqualTo(1);
      put(store, head("a"), body);
      assertThat(get(store, "a")).isEqualTo(body);
    }
  }

  @Test
  void aStreamedBodyStopsBeforeItsDamagedBlock() throws IOException {
    Entry entry = storeAndClose();
    flip(fileOf(folder, entry), 600 * KB);
    try (Store store = open(folder, NO_MEMORY);
        InputStream in = Bodies.stream(store.open(entry))) {
      ByteArrayOutputStream given = new ByteArrayOutputStream();
      assertThatThrownBy(() -> in.transferTo(given)).isInstanceOf(DamagedBodyException.class);
      assertThat(given.toByteArray()).isEqualTo(Arrays.copyOf(body, 512 * KB));
      assertThat(store.lookup(key("a"))).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"missing", "cut short", "swapped"})
  void aFileThatIsNotTheBodyIsDamage(String how) throws IOException {
    Entry entry = storeAndClose();
    Path file = fileOf(folder, entry);
    try (Store store = open(folder, NO_MEMORY)) {
      switch (how) {
        case "missing" -> Files.delete(file);
        case "cut short" -> Files.write(file, Arrays.copyOf(body, 1000));
        default ->
            Files.copy(
                fileOf(folder, put(store, head("b"), bytes(MB, 2))),
                file,
                StandardCopyOption.REPLACE_EXISTING);
      }
      assertThatThrownBy(() -> store.open(entry, 5, 10)).isInstanceOf(DamagedBodyException.class);
      assertThat(store.lookup(key("a"))).isEmpty();
    }
  }

  @Test
  void startUpClearsOrphansWithoutOpeningABody() throws IOException {
    Path kept = fileOf(folder, storeAndClose());
    Files.writeString(folder.resolve("incoming/half"), "half a body");
    Files.writeString(kept.resolveSibling("0".repeat(64)), "never indexed");
    FaultyDisk disk = new FaultyDisk();
    try (Store store = open(folder, ROOMY, disk)) {
      store.tidy();
      assertThat(filesUnder(folder.resolve("incoming"))).isEmpty();
      assertThat(filesUnder(folder.resolve("bodies"))).containsExactly(kept);
      assertThat(disk.opened).hasValue(0);
    }
  }

  @Test
  void aBodyThatWasNeverSyncedIsCheckedAtTheNextStart() throws IOException {
    FaultyDisk disk = new FaultyDisk();
    Entry entry;
    try (Store store = open(folder, ROOMY, disk)) {
      // The creation, 16 blocks, the trailer and the rename succeed, and the fsync never does.
      disk.failAfter(19);
      entry = put(store, head("a"), body);
    }
    flip(fileOf(folder, entry), 900 * KB);
    try (Store store = open(folder, ROOMY)) {
      assertThat(store.lookup(key("a"))).isEmpty();
      assertThat(store.verify().damaged()).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"overwritten", "cut short", "one header changed"})
  void aDamagedIndexIsSetAsideAndTheStoreCarriesOn(String how) throws IOException {
    Entry lost = storeAndClose();
    Path index = folder.resolve("index.db");
    byte[] bytes = Files.readAllBytes(index);
    switch (how) {
      case "overwritten" -> Files.write(index, bytes(bytes.length, 3));
      case "cut short" -> Files.write(index, Arrays.copyOf(bytes, 5000));
      default ->
          flip(index, Bytes.indexOf(bytes, "max-age=60".getBytes(StandardCharsets.UTF_8)) + 8);
    }
    try (Store store = open(folder, ROOMY)) {
      assertThat(store.lookup(key("a"))).isEmpty();
      assertThat(folder.resolve("index.db.damaged")).exists();
      put(store, head("b"), bytes(KB, 2));
      store.tidy();
      assertThat(get(store, "b")).isEqualTo(bytes(KB, 2));
      assertThat(fileOf(folder, lost)).doesNotExist();
    }
  }

  @Test
  void aNewerFormatIsRefusedAndLeftAsItIs() throws IOException, SQLException {
    Entry entry = storeAndClose();
    try (Database database = new Database(folder.resolve("index.db"))) {
      database.execute("PRAGMA user_version = 4");
    }
    byte[] before = Files.readAllBytes(folder.resolve("index.db"));
    try (Store store = open(folder, ROOMY)) {
      store.tidy();
      store.clear();
      assertThat(store.stats().problem()).contains("a newer Squirrel", "format 4");
      assertThatThrownBy(() -> put(store, head("b"), body)).isInstanceOf(NotStoredException.class);
    }
    assertThat(folder.resolve("index.db")).hasBinaryContent(before);
    assertThat(fileOf(folder, entry)).exists();
  }

  @Test
  void aFolderThatCannotBeMadeMeansAnEmptyStoreThatSaysWhy() throws IOException {
    Path blocked = Files.writeString(folder.resolve("cache"), "a file");
    try (Store store = open(blocked, ROOMY)) {
      assertThat(store.lookup(key("a"))).isEmpty();
      assertThat(store.stats().problem()).contains(blocked.toString(), "a file is in its place");
    }
  }

  @Test
  void aSecondStoreOnTheFolderLeavesTheFirstAlone() throws IOException {
    Tap tap = new Tap(10);
    try (Store first = open(folder, ROOMY);
        Write write = begin(first, head("a"), tap)) {
      try (Store second = open(folder, ROOMY)) {
        assertThat(second.stats().problem()).contains("another Squirrel process");
      }
      tap.feed(body, 0, 10);
      tap.end();
      assertThat(write.done().join().length()).isEqualTo(10);
    }
  }

  @Test
  void carriesOnWhenACleanerDeletesTheFolder() throws IOException {
    Path cache = folder.resolve("cache");
    try (Store store = Store.open(cache, () -> NO_MEMORY)) {
      put(store, head("a"), body);
      MoreFiles.deleteRecursively(cache, RecursiveDeleteOption.ALLOW_INSECURE);
      assertThatThrownBy(() -> get(store, "a")).isInstanceOf(DamagedBodyException.class);
      put(store, head("a"), body);
      assertThat(get(store, "a")).isEqualTo(body);
    }
  }

  @Test
  void aRemovalThatTheIndexCannotTakeStillHidesTheEntryAndIsTriedAgain()
      throws IOException, SQLException {
    storeAndClose();
    try (Store store = open(folder, ROOMY)) {
      try (Database other = new Database(folder.resolve("index.db"))) {
        other.execute("BEGIN IMMEDIATE");
        assertThat(store.remove(key("a"))).isEqualTo(1);
        assertThat(store.lookup(key("a"))).isEmpty();
      }
      store.tidy();
      assertThat(store.stats().entries()).isZero();
    }
  }

  @Test
  void verifyEvictsTheDamagedAndKeepsTheRest() throws IOException {
    try (Store store = open(folder, ROOMY)) {
      Entry bad = put(store, head("a"), body);
      Entry good = put(store, head("b"), bytes(KB, 2));
      store.tidy();
      flip(fileOf(folder, bad), 700 * KB);
      Files.writeString(fileOf(folder, good).resolveSibling("stray"), "orphan");
      assertThat(store.verify()).isEqualTo(new Verification(2, MB + KB, 1, 1, true));
      assertThat(store.list(0, 10).entries()).containsExactly(good);
    }
  }
}
