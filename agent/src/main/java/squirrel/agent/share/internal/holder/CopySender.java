package squirrel.agent.share.internal.holder;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.Found;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.common.Waits;
import squirrel.agent.share.internal.witnesses.WitnessStore;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.store.Store;
import squirrel.agent.store.Write;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Seal;
import squirrel.agent.verify.Sealed;
import squirrel.protocol.id.Digest;
import squirrel.protocol.spread.ChunkList;

/** Sends copies to other members. */
public record CopySender(
    Store store, UploadLimiter uploads, SharedStore copies, WitnessStore witnesses) {
  private static final Duration COMMIT = Duration.ofMinutes(1);

  /** Makes the seal that follows a body, once its length and digest are known. */
  private interface Trailer {
    @Nullable Seal seal() throws IOException;
  }

  /** Sends a response from {@code offset} on, and closes it. */
  public void send(Supply supply, Want want, long offset, ReplyWriter out) throws IOException {
    try (Found found = supply.found()) {
      Head head = supply.head();
      List<Signed> statements =
          want.witnessed() && found instanceof Found.Stored held
              ? statementsOf(held.entry(), out)
              : List.of();
      if (Shareability.ofCopy(want.form(), head.status(), head.headers()).isPresent()) {
        out.note(Note.Refused.of(Note.Why.MISS));
      } else if (want.needsHash()
          && statements.size() < 2
          && Claims.withMd5(head.headers()).isEmpty()) {
        out.note(Note.Refused.of(Note.Why.NO_HASH));
      } else if (found instanceof Found.Stored stored) {
        stored(stored.entry(), supply.obtained(), statements, want, offset, out);
      } else if (found instanceof Found.Writing writing) {
        arriving(writing.write(), supply.obtained(), offset, out);
      } else if (found instanceof Found.Passed passed) {
        relayed(head, passed.reply().body(), out);
      }
    }
  }

  /** Sends a bare body, which tells nothing of the URL that it came from. */
  void content(Entry entry, ReplyWriter out) throws IOException {
    content(store.openOnce(entry, 0, entry.length()), out);
  }

  void content(Body body, ReplyWriter out) throws IOException {
    stream(new Note.Content(body.length()), body, false, () -> null, out);
  }

  private List<Signed> statementsOf(Entry entry, ReplyWriter out) throws IOException {
    if (WitnessStore.isSlow(entry)) {
      out.promise();
    }
    return witnesses.of(entry);
  }

  private void stored(
      Entry entry,
      Note.Obtained obtained,
      List<Signed> statements,
      Want want,
      long offset,
      ReplyWriter out)
      throws IOException {
    if (copies.isSlowToSeal(entry)) {
      out.promise();
    }
    boolean sameBody = entry.digest().equals(want.held());
    Note copy =
        new Note.Copy(
            copies.sealOf(entry).seal(),
            copies.age(entry.head()).toMillis(),
            obtained,
            sameBody,
            statements);
    if (sameBody) {
      out.note(copy);
    } else if (offset > entry.length()) {
      out.note(Note.Refused.of(Note.Why.MISS));
    } else {
      stream(copy, store.openOnce(entry, offset, entry.length() - offset), false, () -> null, out);
    }
  }

  private void arriving(Write write, Note.Obtained obtained, long offset, ReplyWriter out)
      throws IOException {
    Head head = write.head();
    long age = copies.age(head).toMillis();
    Sealed known = copies.received(head).orElse(null);
    if (known != null) {
      out.promise();
      stream(
          new Note.Copy(known.seal(), age, obtained, false),
          write.reader(offset),
          true,
          () -> null,
          out);
      return;
    }
    Note note =
        new Note.Arriving(
            head.status(), SharedStore.fields(head.headers()), write.length(), age, obtained);
    Trailer trailer =
        () ->
            copies
                .sealOf(
                    Waits.upTo(COMMIT, write.done())
                        .orElseThrow(() -> new IOException("the copy was not kept")))
                .seal();
    stream(note, write.reader(offset), true, trailer, out);
  }

  /** For a response that this node fetched and does not keep. */
  private void relayed(Head head, Body body, ReplyWriter out) throws IOException {
    MessageDigest hash = Digest.hasher();
    AtomicLong length = new AtomicLong();
    ChunkList.Builder chunks = new ChunkList.Builder(body.length());
    boolean listed = body.length() < 0 || copies.isChunked(body.length());
    Body hashed =
        Bodies.tapped(
            body,
            block -> {
              length.addAndGet(block.remaining());
              if (listed) {
                chunks.add(block.duplicate());
              }
              hash.update(block);
            });
    Note note =
        new Note.Arriving(
            head.status(),
            SharedStore.fields(head.headers()),
            body.length(),
            copies.age(head).toMillis(),
            Note.Obtained.FETCHED);
    stream(
        note,
        hashed,
        true,
        () -> {
          Entry sent = new Entry(head, length.get(), Digest.fromBytes(hash.digest()));
          if (listed && copies.isChunked(sent.length())) {
            chunks.build().ifPresent(list -> copies.chunkLists().put(sent.digest(), list));
          }
          return copies.sign(sent, null).seal();
        },
        out);
  }

  private void stream(Note first, Body source, boolean live, Trailer trailer, ReplyWriter out)
      throws IOException {
    try (Body body = source;
        UploadLimiter.Turn turn = uploads.begin(body.length())) {
      if (turn == null) {
        out.note(Note.Refused.of(Note.Why.BUSY));
        return;
      }
      out.note(first);
      while (true) {
        if (live) {
          out.flush();
        }
        ByteBuffer block = body.next();
        if (block == null) {
          break;
        }
        uploads.send(block, out);
      }
      out.note(new Note.End(trailer.seal()));
    }
  }
}
