package squirrel.agent.share;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.http.Body;
import squirrel.agent.overlay.Budget;
import squirrel.agent.rules.ByteRange;
import squirrel.agent.share.chunks.Swarm;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Link;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.Piece;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.verify.BadCopyException;
import squirrel.agent.verify.Fault;
import squirrel.agent.verify.Sealed;
import squirrel.agent.verify.Statement;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.spread.ChunkList;

/** Large bodies in chunks: this node as one of their holders, and as their requester. */
final class Chunks {
  private static final Logger LOG = LoggerFactory.getLogger(Chunks.class);

  /** A copy's checked head, and the hashes of its chunks as its seal gives them. */
  record Listed(Incoming head, Sealed sealed, ChunkList list, List<Peer> holders) {}

  private final Machine machine;
  private final Link link;
  private final Copies copies;
  private final Customs customs;
  private final Sender sender;
  private final Swarm swarm;

  Chunks(Machine machine, Link link, Copies copies, Customs customs, ExecutorService threads) {
    this.machine = machine;
    this.link = link;
    this.copies = copies;
    this.customs = customs;
    this.sender = new Sender(machine, copies);
    this.swarm = new Swarm(link, machine.conduct(), threads);
  }

  /** Answers a member that asks for a copy's seal and chunk list. */
  void sendList(Getting getting, ReplyWriter out) throws IOException {
    Want want = getting.want();
    Entry entry = copies.find(want.key(), want.form()).orElse(null);
    if (entry == null
        || !copies.isChunked(entry.length())
        || (!entry.digest().equals(getting.version()) && copies.freshFor(entry.head()).isZero())
        || Shareability.ofCopy(want.form(), entry.head().status(), entry.head().headers())
            .isPresent()) {
      out.note(Note.Refused.of(Note.Why.MISS));
      return;
    }
    if (!copies.chunkLists().has(entry)) {
      out.promise();
    }
    Sealed sealed = copies.sealOf(entry);
    ChunkList list = copies.chunkLists().of(entry);
    Note.Copy copy =
        new Note.Copy(
            sealed.seal(), copies.age(entry.head()).toMillis(), Note.Obtained.HELD, false);
    out.note(
        list.digest().equals(sealed.fetcher().statement().chunks())
            ? new Note.Chunked(copy, list.toBytes())
            : Note.Refused.of(Note.Why.MISS));
  }

  /** Answers a member that asks for one chunk. */
  void sendPiece(Piece piece, ReplyWriter out) throws IOException {
    Entry entry = machine.store().withDigest(piece.body()).orElse(null);
    if (entry == null
        || piece.offset() + piece.length() > entry.length()
        || !matches(entry, piece)) {
      out.note(Note.Refused.of(Note.Why.MISS));
    } else {
      sender.content(machine.store().open(entry, piece.offset(), piece.length()), out);
    }
  }

  /** A whole copy from all the holders at once, where it is large and they are several. */
  Optional<Incoming> whole(Want want, Note.Holders named, Set<NodeId> tried, Budget budget) {
    List<Peer> holders = named.peers().stream().filter(peer -> !tried.contains(peer.id())).toList();
    if (holders.size() < 2
        || named.revalidate()
        || named.version() == null
        || named.version().equals(want.held())) {
      return Optional.empty();
    }
    return list(want, named, holders, budget)
        .flatMap(
            listed ->
                open(listed, new ByteRange(0, listed.sealed.statement().length() - 1))
                    .map(listed.head::withBody));
  }

  /**
   * The first good list that one of these holders gives, if the object is large enough to have one.
   */
  Optional<Listed> list(Want want, Note.Holders named, List<Peer> holders, Budget budget) {
    List<Peer> left = new ArrayList<>(copies.isChunked(named.length()) ? holders : List.of());
    left.removeIf(link::isSelf);
    for (Peer holder : List.copyOf(left)) {
      Getting getting = new Getting(want.withoutUrl(), named.version(), 0);
      try (PeerReply reply = link.open(holder, Op.CHUNK_LIST, getting, budget)) {
        if (reply.answer() instanceof Note.Chunked chunked) {
          return Optional.of(check(chunked, reply, want, left));
        }
      } catch (BadCopyException e) {
        machine.conduct().refuse(e, holder.id());
      } catch (IOException e) {
        LOG.debug("Member {} gave no chunk list: {}", holder.id(), e.toString());
      }
      left.remove(holder);
    }
    return Optional.empty();
  }

  Optional<Body> open(Listed listed, ByteRange range) {
    return swarm.open(listed.sealed.statement().digest(), listed.list, listed.holders, range);
  }

  private Listed check(Note.Chunked chunked, PeerReply reply, Want want, List<Peer> holders)
      throws IOException {
    Incoming head = customs.receive(chunked.copy(), reply, want).orElseThrow();
    Sealed sealed = requireNonNull(head.sealed());
    Statement fetched = sealed.fetcher().statement();
    if (!ChunkList.suits(fetched.length())
        || !Digest.of(chunked.hashes()).equals(fetched.chunks())) {
      throw new BadCopyException(Fault.BAD_MESSAGE);
    }
    return new Listed(
        head, sealed, ChunkList.parse(chunked.hashes(), fetched.length()), List.copyOf(holders));
  }

  private boolean matches(Entry entry, Piece piece) throws IOException {
    MessageDigest hash = Digest.hasher();
    try (Body body = machine.store().open(entry, piece.offset(), piece.length())) {
      for (ByteBuffer block = body.next(); block != null; block = body.next()) {
        hash.update(block);
      }
    }
    return Digest.fromBytes(hash.digest()).equals(piece.hash());
  }
}
