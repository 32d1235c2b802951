package squirrel.agent.share;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import squirrel.agent.config.Settings;
import squirrel.agent.http.Url;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.Member;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.overlay.Budget;
import squirrel.agent.overlay.Caller;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.PeerService;
import squirrel.agent.overlay.RingListener;
import squirrel.agent.overlay.UnknownOperationException;
import squirrel.agent.share.internal.witnesses.Witness;
import squirrel.agent.share.internal.witnesses.WitnessService;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.rules.Varies;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Offer;
import squirrel.agent.share.wire.Offers;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.share.wire.Vintage;
import squirrel.agent.share.wire.Want;
import squirrel.agent.testing.TestOrigin;
import squirrel.agent.verify.Field;
import squirrel.agent.verify.Seal;
import squirrel.agent.verify.Seals;
import squirrel.agent.verify.Statement;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.ring.Peer;
import squirrel.protocol.wire.Json;

/**
 * A member that has the group's code and says what a test tells it to. It keeps all that it hears.
 */
final class Rogue implements PeerService, RingListener, AutoCloseable {
  /** Answers an ask or a get. */
  interface Script {
    void answer(Want want, ReplyWriter out) throws IOException;
  }

  /** Answers a call of any other kind. */
  interface Handler {
    void answer(byte[] request, ReplyWriter out) throws IOException;
  }

  private final Map<String, Handler> handlers = new ConcurrentHashMap<>();
  private final Member member;
  private final Seals seals;
  private final Overlay overlay;
  private final Map<ObjectKey, Script> scripts = new ConcurrentHashMap<>();
  private final Map<ObjectKey, List<Signed>> testimony = new ConcurrentHashMap<>();
  private final Queue<String> heard = new ConcurrentLinkedQueue<>();
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();

  Rogue(GroupCode code, Settings settings) throws IOException {
    member = Member.ephemeral(code);
    seals = new Seals(member);
    overlay = new Overlay(() -> settings, member, this, this, InstantSource.system());
    overlay.start();
  }

  NodeId id() {
    return member.id();
  }

  int neighbours() {
    return overlay.leafSet().size();
  }

  /** Every request and reply that has reached it, after decryption, one character for each byte. */
  List<String> heard() {
    return List.copyOf(heard);
  }

  void on(Op op, Handler handler) {
    handlers.put(op.wireName(), handler);
  }

  void on(Url url, Script script) {
    on(url.key(), script);
  }

  void on(ObjectKey key, Script script) {
    scripts.put(key, script);
  }

  Peer peer() {
    return overlay.self();
  }

  Peer peer(NodeId other) {
    return overlay.live().stream()
        .filter(live -> live.id().equals(other))
        .findFirst()
        .orElseThrow();
  }

  /** The offers that it has been sent for one key. */
  List<Offer> offers(ObjectKey key) throws IOException {
    List<Offer> offers = new ArrayList<>();
    for (String call : heard) {
      if (call.startsWith("offer ")) {
        offers.addAll(
            Json.read(call.substring("offer ".length()).getBytes(ISO_8859_1), Offers.class)
                .offers());
      }
    }
    return offers.stream().filter(offer -> offer.key().equals(key)).toList();
  }

  /** Answers for {@code url} with a body of its own making, duly signed. */
  void forge(Url url, byte[] body, String... headers) {
    on(url, (want, out) -> send(out, sign(url, want.form(), 200, body, headers), body));
  }

  /** The same, with statements that are to prove it. */
  void forge(Url url, byte[] body, List<Signed> statements, String... headers) {
    testimony.put(url.key(), statements);
    on(
        url,
        (want, out) -> {
          out.note(
              new Note.Copy(
                  sign(url, want.form(), 200, body, headers),
                  0,
                  Note.Obtained.HELD,
                  false,
                  statements));
          data(out, body, body.length);
          out.note(new Note.End(null));
        });
    on(Op.FIND, (request, out) -> out.note(new Note.Holders(List.of(peer()), null, false, 0, 0)));
    on(
        Op.WITNESS,
        (request, out) ->
            out.note(
                new Note.Witnessed(
                    testimony.getOrDefault(
                        Json.read(request, WitnessService.Query.class).want().key(), List.of()))));
  }

  /** Says that it read this body from the origin. */
  Signed witness(Url url, byte[] body, String... headers) {
    HttpFields fields = TestOrigin.fields(headers);
    return Witness.KIND
        .sign(
            member,
            new Witness(
                url.key().urlHash(),
                Witness.variantOf(Form.PLAIN, fields),
                200,
                Field.of(fields),
                System.currentTimeMillis(),
                Digest.of(body)))
        .signed();
  }

  /** All that an honest member has signed of a copy, its seal dressed as a statement included. */
  List<Signed> signedBy(NodeId holder, Url url, Form form) throws IOException {
    Want want = Want.of(url.key(), form);
    Seal seal = ((Note.Copy) call(holder, Op.GET, new Getting(want, null, 0))).seal();
    Note.Witnessed witnessed =
        (Note.Witnessed) call(holder, Op.WITNESS, new WitnessService.Query(want, List.of(), false));
    return Stream.concat(
            witnessed.statements().stream(),
            Stream.of(new Signed(seal.statement(), seal.certificate(), seal.signature())))
        .toList();
  }

  Seal sign(Url url, Form form, int status, byte[] body, String... headers) {
    return seals.sign(statement(url, form, status, body, headers), null).seal();
  }

  static Statement statement(Url url, Form form, int status, byte[] body, String... headers) {
    HttpFields fields = TestOrigin.fields(headers);
    return new Statement(
        url.key().urlHash(),
        form.variant(fields),
        status,
        Field.of(fields),
        System.currentTimeMillis(),
        body.length,
        Digest.of(body));
  }

  static void send(ReplyWriter out, Seal seal, byte[] body) throws IOException {
    out.note(new Note.Copy(seal, 0, Note.Obtained.HELD, false));
    data(out, body, body.length);
    out.note(new Note.End(null));
  }

  /** Sends the first {@code length} bytes of a body. */
  static void data(ReplyWriter out, byte[] body, int length) throws IOException {
    ByteBuffer rest = ByteBuffer.wrap(body, 0, length);
    while (rest.hasRemaining()) {
      out.data(rest, Math.min(rest.remaining(), ReplyWriter.MAX_DATA));
    }
    out.flush();
  }

  /** Tells a member that it holds an object, which nobody has asked for. */
  void offer(NodeId to, Url url, byte[] body) throws IOException {
    offer(to, url, body, new Vintage(0, 0));
  }

  void offer(NodeId to, Url url, byte[] body, Vintage vintage) throws IOException {
    call(
        to,
        Op.OFFER,
        new Offers(
            List.of(
                new Offer(
                    url.key(),
                    Form.PLAIN,
                    Varies.NOT,
                    Digest.of(body),
                    body.length,
                    600_000,
                    List.of(),
                    0,
                    vintage)),
            false,
            false));
  }

  /** The seal of an honest member's copy. */
  Seal sealFrom(NodeId holder, Url url) throws IOException {
    return ((Note.Copy) call(holder, Op.GET, new Getting(Want.of(url.key(), Form.PLAIN), null, 0)))
        .seal();
  }

  Note call(NodeId to, Op op, Object request) throws IOException {
    return call(to, op.wireName(), Json.write(request));
  }

  Note call(NodeId to, String op, byte[] request) throws IOException {
    Peer peer = peer(to);
    byte[] bytes;
    try (InputStream in = overlay.call(peer, op, request, Budget.of(TestGroup.PATIENCE))) {
      bytes = in.readAllBytes();
    }
    heard.add(new String(bytes, ISO_8859_1));
    try (PeerReply reply =
        new PeerReply(to, new ByteArrayInputStream(bytes), TestGroup.PATIENCE, timer)) {
      Note note = reply.answer();
      if (note instanceof Note.Copy copy) {
        heard.add(new String(copy.seal().statement(), ISO_8859_1));
      }
      return note;
    }
  }

  @Override
  public void serve(Caller from, String op, byte[] request, OutputStream reply) throws IOException {
    if (op.equals(Overlay.ROSTER)) {
      throw new UnknownOperationException(op);
    }
    heard.add(op + " " + new String(request, ISO_8859_1));
    ReplyWriter out = new ReplyWriter(reply);
    Handler handler = handlers.get(op);
    if (handler != null) {
      handler.answer(request, out);
      return;
    }
    if (!op.equals(Op.ASK.wireName()) && !op.equals(Op.GET.wireName())) {
      out.note(new Note.Done());
      return;
    }
    Want want = Json.MAPPER.treeToValue(Json.MAPPER.readTree(request).get("want"), Want.class);
    scripts
        .getOrDefault(want.key(), (unknown, to) -> to.note(new Note.FetchYourself()))
        .answer(want, out);
  }

  @Override
  public void joined(Peer peer) {}

  @Override
  public void left(NodeId gone) {}

  @Override
  public void close() {
    overlay.close();
    timer.shutdownNow();
  }
}
