package squirrel.agent.share;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpMethod;
import org.eclipse.jetty.http.HttpStatus;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Body;
import squirrel.agent.http.Call;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Reply;
import squirrel.agent.overlay.Budget;
import squirrel.agent.rules.ByteRange;
import squirrel.agent.rules.CacheControl;
import squirrel.agent.rules.Conditions;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.Ranges;
import squirrel.agent.rules.Storability;
import squirrel.agent.share.chunks.MendedRange;
import squirrel.agent.share.rules.Demand;
import squirrel.agent.share.rules.Way;
import squirrel.agent.share.rules.Ways;
import squirrel.agent.share.wire.Drop;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Want;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Need;

/**
 * A request for one range of a large object that this node lacks, answered with peers' chunks. It
 * is not stored. A part cannot be held to a hash of the whole, so wherever the request needs one,
 * or the URL or the origin gives one, the range comes from the origin.
 */
final class PeerRange {
  private static final Logger LOG = LoggerFactory.getLogger(PeerRange.class);

  private final Group group;
  private final Machine machine;
  private final Wanted wanted;
  private final HttpFields request;

  private PeerRange(Group group, Wanted wanted) {
    this.group = group;
    this.machine = group.machine();
    this.wanted = wanted;
    this.request = wanted.call().headers();
  }

  static Optional<Answer> answer(Group group, Call call) {
    Machine machine = group.machine();
    if (!Ranges.isPartial(call.headers())
        || !machine.spread().chunking()
        || !HttpMethod.GET.is(call.method())
        || Storability.ofRequest(call).isPresent()
        || Conditions.presentIn(call.headers())
        || CacheControl.ofRequest(call.headers()).onlyIfCached()
        || !(Ways.of(call, machine.sites().get()) instanceof Way.Shared way)) {
      return Optional.empty();
    }
    Wanted wanted =
        Wanted.of(
            call, call.url().key(), way, Need.of(machine.mode(), call), Demand.of(call), null);
    return new PeerRange(group, wanted).fromHolders();
  }

  private Optional<Answer> fromHolders() {
    if (wanted.need() == Need.VOUCHED
        || wanted.demand() != Demand.NONE
        || !wanted.inUrl().isEmpty()
        || machine.store().lookup(wanted.key()).stream()
            .anyMatch(entry -> entry.head().url() != null)
        || (!wanted.way().listed() && !machine.origin().permitted(wanted.call().url().host()))) {
      return Optional.empty();
    }
    Want want = Want.of(wanted.key(), wanted.form());
    Budget budget = group.link().budget();
    Note.Holders named = group.link().holders(want, Set.of(), budget);
    return group
        .spreading()
        .chunks()
        .list(want, named, named.peers(), budget)
        .filter(this::isUsable)
        .flatMap(this::partOf);
  }

  private boolean isUsable(Chunks.Listed listed) {
    Incoming copy = listed.head();
    Instant now = machine.clock().instant();
    return copy.status() == HttpStatus.OK_200
        && Freshness.usable(copy.head(wanted.want(), now), request, now)
        && Conditions.allowsRange(request, copy.headers(), now)
        && !(wanted.need() == Need.DOWNLOAD && originGivesHash());
  }

  private boolean originGivesHash() {
    return Witness.of(machine, wanted)
        .headersIfPromising()
        .filter(origin -> !Claims.inHeaders(origin).isEmpty())
        .isPresent();
  }

  private Optional<Answer> partOf(Chunks.Listed listed) {
    long length = listed.sealed().statement().length();
    List<ByteRange> ranges = Ranges.parse(request.get(HttpHeader.RANGE), length).orElse(List.of());
    if (ranges.size() != 1) {
      return Optional.empty();
    }
    ByteRange range = ranges.get(0);
    if (ThreadLocalRandom.current().nextDouble() < machine.settings().get().verify().rate()) {
      group.workers().audits().execute(() -> sample(listed, listed.list().chunkAt(range.first())));
    }
    HttpFields headers =
        HttpFields.build(listed.head().headers())
            .put(HttpHeader.AGE, listed.head().age().toSeconds())
            .put(HttpHeader.CONTENT_LENGTH, range.length())
            .put(HttpHeader.CONTENT_RANGE, range.contentRange(length))
            .asImmutable();
    return group
        .spreading()
        .chunks()
        .open(listed, range)
        .map(
            body -> new MendedRange(body, listed.list(), range, chunk -> fromOrigin(listed, chunk)))
        .map(
            body ->
                new Answer(HttpStatus.PARTIAL_CONTENT_206, headers, body, Outcome.PEER_HIT, false));
  }

  /** Compares one chunk with the origin's, and has the group drop a copy that differs. */
  private void sample(Chunks.Listed listed, int chunk) {
    try {
      if (!listed.list().matches(chunk, fromOrigin(listed, chunk))) {
        group.drops().everywhere(new Drop(wanted.key(), listed.sealed().statement().digest()));
      }
      machine.conduct().countSample();
    } catch (IOException e) {
      LOG.debug("Could not compare a chunk of {}: {}", wanted.call().url(), e.toString());
    }
  }

  /** The origin's bytes at a chunk's place, which may be those of another version. */
  private byte[] fromOrigin(Chunks.Listed listed, int chunk) throws IOException {
    long first = listed.list().offset(chunk);
    int length = listed.list().length(chunk);
    Call call = wanted.toOrigin();
    String range = "bytes=" + first + "-" + (first + length - 1);
    Reply reply =
        machine
            .origin()
            .fetchGuarded(
                call.withHeaders(
                    HttpFields.build(call.headers()).put(HttpHeader.RANGE, range).asImmutable()));
    try (Body body = reply.body()) {
      if (reply.status() != HttpStatus.PARTIAL_CONTENT_206) {
        throw new IOException("the origin answered a range with " + reply.status());
      }
      return Bodies.readAll(body, length);
    }
  }
}
