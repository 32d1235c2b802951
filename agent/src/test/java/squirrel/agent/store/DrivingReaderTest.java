package squirrel.agent.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static squirrel.agent.store.Fixtures.KB;
import static squirrel.agent.store.Fixtures.MB;
import static squirrel.agent.store.Fixtures.ROOMY;
import static squirrel.agent.store.Fixtures.bytes;
import static squirrel.agent.store.Fixtures.get;
import static squirrel.agent.store.Fixtures.head;
import static squirrel.agent.store.Fixtures.key;
import static squirrel.agent.store.Fixtures.open;
import static squirrel.agent.store.Fixtures.read;
import static squirrel.agent.store.Fixtures.refusal;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Provenance;
import squirrel.agent.internal.MisstatedLengthException;
import squirrel.agent.store.internal.ReaderDemand;

@Timeout(60)
class DrivingReaderTest {
  @TempDir Path folder;
  private final byte[] body = bytes(200 * KB, 1);
  private final Tap tap = new Tap(body.length);
  private final FaultyDisk disk = new FaultyDisk();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private Store store;

  @BeforeEach
  void openStore() {
    store = open(folder, ROOMY, disk);
  }

  @AfterEach
  void closeStore() {
    store.close();
    threads.shutdownNow();
  }

  private Write begin(Body source) throws IOException {
    return store.beginForReader(head("a"), source, () -> Provenance.LOCAL);
  }

  private void feedFrom(int start) {
    tap.feed(body, start, body.length);
    tap.end();
  }

  @Test
  void aReaderThatCatchesUpTakesOverFromTheStoresThread() throws Exception {
    try (Write write = begin(tap)) {
      await().until(() -> !tap.readers.isEmpty());
      Body reader = write.drivingReader();
      Future<Thread> reading =
          threads.submit(
              () -> {
                assertThat(read(reader)).isEqualTo(body);
                return Thread.currentThread();
              });
      int fed = 0;
      for (; tap.readers.stream().allMatch(DrivingReaderTest::isTheStores); fed++) {
        await().until(() -> write.demand() == ReaderDemand.WAITING);
        tap.feed(body, fed, fed + 1);
      }
      feedFrom(fed);
      assertThat(tap.readers).contains(reading.get());
    }
    assertThat(get(store, "a")).isEqualTo(body);
  }

  private static boolean isTheStores(Thread thread) {
    return thread.getName().startsWith("store-write");
  }

  @Test
  void theWriteGoesOnWhileItsReaderPauses() throws IOException {
    feedFrom(0);
    try (Write write = begin(tap);
        InputStream reader = Bodies.stream(write.drivingReader())) {
      assertThat(reader.read()).isEqualTo(body[0] & 0xff);
      write.done().join();
      assertThat(reader.readAllBytes()).isEqualTo(Arrays.copyOfRange(body, 1, body.length));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aReaderThatLeavesWhileItWaitsEndsTheDownloadUnlessAnotherFollows(boolean followed)
      throws Exception {
    Write write = begin(tap);
    Body first = write.drivingReader();
    Future<byte[]> leaving = threads.submit(() -> read(first));
    await().until(() -> !tap.readers.isEmpty());
    Body second = followed ? write.reader(0) : null;
    write.close();
    first.close();
    if (followed) {
      feedFrom(0);
      assertThat(read(second)).isEqualTo(body);
    }
    tap.closed.get();
    assertThatThrownBy(leaving::get).hasCauseInstanceOf(IOException.class);
    assertThat(store.lookup(key("a"))).hasSize(followed ? 1 : 0);
  }

  @Test
  void aDiskThatFailsInMidBlockDoesNotBreakTheReader() throws IOException {
    byte[] large = bytes(3 * MB, 2);
    disk.failAfter(4);
    try (Write write = begin(Tap.chunked(large))) {
      assertThat(read(write.drivingReader())).isEqualTo(large);
      assertThat(refusal(write)).isEqualTo(Refusal.READ_ONLY);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {100 * KB, 300 * KB})
  void aMisstatedLengthStoresNothingAndOnlyADrivingReaderCanGoOn(int stated) throws IOException {
    Tap source = new Tap(stated);
    source.feed(body, 0, 100 * KB);
    source.misstateLength();
    source.feed(body, 100 * KB, body.length);
    source.end();
    try (Write write = begin(source);
        Body driving = write.drivingReader();
        Body other = write.reader(0)) {
      assertThatThrownBy(write.done()::join).hasCauseInstanceOf(MisstatedLengthException.class);
      assertThatThrownBy(driving::next).isInstanceOf(MisstatedLengthException.class);
      assertThat(read(driving)).isEqualTo(body);
      assertThatThrownBy(other::next).isInstanceOf(MisstatedLengthException.class);
      assertThatThrownBy(other::next).isInstanceOf(MisstatedLengthException.class);
    }
    assertThat(store.lookup(key("a"))).isEmpty();
  }
}
