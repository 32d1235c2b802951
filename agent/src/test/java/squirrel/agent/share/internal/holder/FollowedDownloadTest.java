package squirrel.agent.share.internal.holder;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.net.URL;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicReference;
import org.eclipse.jetty.http.HttpFields;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import squirrel.agent.cache.Found;
import squirrel.agent.config.Settings;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Url;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.Member;
import squirrel.agent.share.internal.common.ActiveDownloads;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Head;
import squirrel.agent.store.Limits;
import squirrel.agent.store.Store;
import squirrel.agent.store.Write;
import squirrel.agent.testing.TestOrigin;
import squirrel.agent.verify.Blocklist;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Seals;

/** A member asks for a download at the very moment at which it ends. */
class FollowedDownloadTest {
  private static final Url URL = Url.parse("https://cdn.test/a.png");
  private static final byte[] BODY = {1, 2, 3};

  @Test
  void aDownloadThatEndsBetweenTheLookAndTheClaimIsServedFromTheStore(@TempDir Path folder)
      throws Exception {
    Settings settings = Settings.parse("");
    CountDownLatch arrived = new CountDownLatch(1);
    AtomicReference<Runnable> atTheLook = new AtomicReference<>();
    Thread follower = Thread.currentThread();
    HttpFields fields = TestOrigin.fields("Cache-Control: max-age=600");
    HttpFields watched =
        index -> {
          Runnable action =
              Thread.currentThread().equals(follower) ? atTheLook.getAndSet(null) : null;
          if (action != null) {
            action.run();
          }
          return fields.listIterator(index);
        };
    Head head =
        new Head(
            URL.key(), URL, "", 200, watched, Instant.now(), Duration.ZERO, Provenance.OWN_SHARED);
    ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    try (Store store = Store.open(folder.resolve("cache"), () -> new Limits(1 << 20, 0, 0))) {
      Member member = Member.ephemeral(GroupCode.generate());
      var copies =
          new SharedStore(
              () -> settings,
              store,
              InstantSource.system(),
              new Conduct(new Blocklist(folder.resolve("blocked.json"))),
              new Seals(member));
      var downloads = new ActiveDownloads();
      var never = new ReadThroughFetcher(null, null, null, null, null, null, null, null, null);
      var holder =
          new HolderService(
              store,
              copies,
              downloads,
              never,
              new CopySender(store, new UploadLimiter(() -> settings), copies, null));
      Write write =
          store.begin(
              head,
              Bodies.tapped(
                  Bodies.of(BODY), block -> Uninterruptibles.awaitUninterruptibly(arrived)),
              () -> Provenance.OWN_SHARED);
      downloads.begin(URL.key()).settle(new Found.Writing(write, Outcome.LOCAL_HIT));
      // The follower's look at the head lets the body arrive, and its only claim be given up.
      atTheLook.set(
          () -> {
            arrived.countDown();
            write.done().join();
            write.close();
          });
      ByteArrayOutputStream sent = new ByteArrayOutputStream();

      holder.get(
          new Getting(Want.of(URL.key(), Form.PLAIN), null, 0), false, new ReplyWriter(sent));

      assertThat(atTheLook).hasNullValue();
      try (PeerReply reply =
          new PeerReply(
              member.id(),
              new ByteArrayInputStream(sent.toByteArray()),
              Duration.ofMinutes(1),
              timer)) {
        assertThat(reply.answer()).isInstanceOf(Note.Copy.class);
        assertThat(Bodies.readAll(reply.body(BODY.length), BODY.length)).isEqualTo(BODY);
      }
    } finally {
      timer.shutdownNow();
    }
  }
}
