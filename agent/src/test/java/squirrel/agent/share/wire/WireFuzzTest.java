package squirrel.agent.share.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.io.ByteStreams;
import com.google.common.primitives.Bytes;
import com.google.common.primitives.Ints;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.URL;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AfterProperty;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Url;
import squirrel.agent.share.rules.Demand;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.rules.Varies;
import squirrel.agent.testing.Mutants;
import squirrel.agent.verify.BadCopyException;
import squirrel.agent.verify.Field;
import squirrel.agent.verify.Seal;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.spread.Bundle;
import squirrel.protocol.wire.Json;

class WireFuzzTest {
  private static final Url URL = Url.parse("https://cdn.test/a.js");
  private static final Digest DIGEST = Digest.of(new byte[0]);
  private static final Peer PEER = new Peer(new NodeId(1, 2), "192.0.2.1", 7381);
  private static final Want WANT =
      new Want(URL.key(), Form.PLAIN, URL.full(), false, Demand.NONE, DIGEST, false);
  private static final Offers OFFERS =
      new Offers(
          List.of(
              new Offer(
                  URL.key(),
                  Form.PLAIN,
                  Varies.NOT,
                  DIGEST,
                  1,
                  2,
                  List.of(PEER),
                  3,
                  new Vintage(4, 5))),
          false,
          true);
  private static final Seal SEAL = new Seal(new byte[1], new byte[2], new byte[3], null);
  private static final Item ITEM = new Item(URL.key(), Form.PLAIN);
  private static final Together TOGETHER =
      new Together(new Bundle<>(ITEM, List.of(new Bundle.Part<>(ITEM, 1))));
  private static final List<Note> NOTES =
      List.of(
          new Note.Chunked(new Note.Copy(SEAL, 1, Note.Obtained.HELD, false), new byte[32]),
          new Note.Summaries(List.of(new Note.Summarised(PEER, new byte[14], 1))),
          new Note.Followers(TOGETHER),
          new Note.Copy(SEAL, 1, Note.Obtained.HELD, false),
          new Note.Arriving(200, List.of(new Field("A", "b")), -1, 1, Note.Obtained.FETCHED),
          new Note.Content(1),
          new Note.Current(1),
          new Note.Holders(List.of(PEER), DIGEST, true, 1, 1),
          new Note.Inheritance(OFFERS),
          new Note.Refused(Note.Why.UNSHAREABLE, "varies"));
  private static final List<Object> REQUESTS =
      List.of(
          WANT,
          new Asking(WANT, Set.of(PEER.id()), List.of(PEER)),
          TOGETHER,
          new Piece(DIGEST, 0, 1, DIGEST),
          new Notice(new Drop(URL.key(), null), List.of(PEER), PEER.id()),
          new Getting(WANT, DIGEST, 1),
          OFFERS,
          new Drop(URL.key(), DIGEST));

  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();

  @AfterProperty
  void stopTheTimer() {
    timer.shutdownNow();
  }

  @Provide
  Arbitrary<byte[]> requests() {
    return Mutants.ofJson(REQUESTS);
  }

  @Property(seed = "1", tries = 2000)
  void aRequestIsRefusedOrReadsBack(@ForAll("requests") byte[] json) throws IOException {
    for (Object sample : REQUESTS) {
      Object request;
      try {
        request = Json.read(json, sample.getClass());
      } catch (IOException refused) {
        continue;
      }
      assertThat(Json.read(Json.write(request), sample.getClass())).isEqualTo(request);
    }
  }

  @Provide
  Arbitrary<byte[]> replies() {
    byte[] rest =
        Bytes.concat(
            frame(ReplyWriter.DATA, new byte[9]),
            frame(ReplyWriter.NOTE, Json.write(new Note.End(SEAL))));
    Function<byte[], byte[]> reply =
        note ->
            Bytes.concat(
                frame(ReplyWriter.NOTE, Json.write(new Note.Wait())),
                frame(ReplyWriter.NOTE, note),
                rest);
    return Arbitraries.oneOf(
        Mutants.ofJson(NOTES).map(reply),
        Mutants.ofBytes(NOTES.stream().map(Json::write).map(reply).toList()));
  }

  @Property(seed = "2", tries = 3000)
  void aReplyIsReadOrEndsInAnIoException(@ForAll("replies") byte[] bytes) {
    Throwable thrown =
        catchThrowable(
            () -> {
              try (PeerReply reply =
                  new PeerReply(
                      PEER.id(), new ByteArrayInputStream(bytes), Duration.ofMinutes(1), timer)) {
                reply.answer();
                ByteStreams.exhaust(Bodies.stream(reply.body(-1)));
                reply.trailer();
              }
            });
    if (thrown != null) {
      assertThat(thrown).isInstanceOfAny(BadCopyException.class, EOFException.class);
    }
  }

  private static byte[] frame(int type, byte[] content) {
    return Bytes.concat(new byte[] {(byte) type}, Ints.toByteArray(content.length), content);
  }
}
