package squirrel.protocol.scheme;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/** What a home knows of one object that others hold: one version, and who has or is getting it. */
final class Directory {
  static final int MAX_DELEGATES = 4;

  /** Followers that a member takes before the next is preferred: a crowd forms a binary tree. */
  private static final int FAN_OUT = 2;

  private final List<Peer> delegates = new ArrayList<>(1);
  private final Downloads downloads = new Downloads();
  private @Nullable String version;
  private long freshUntil = Long.MIN_VALUE;
  private @Nullable String replaced;
  private long replacedFreshUntil;
  private long length = -1;
  private long uses;

  @Nullable String version() {
    return version;
  }

  long freshUntil() {
    return freshUntil;
  }

  long length() {
    return length;
  }

  long uses() {
    return uses;
  }

  List<Peer> delegates() {
    return List.copyOf(delegates);
  }

  boolean isEmpty() {
    return delegates.isEmpty() && downloads.isEmpty();
  }

  void learnLength(long bytes) {
    length = bytes;
  }

  /** Counts a request, and drops the members that it shows to be without a usable copy. */
  void asked(Ask ask, long now) {
    uses++;
    downloads.expire(now);
    delegates.removeIf(peer -> ask.tried().contains(peer.id()));
    ask.tried().forEach(downloads::passOver);
    remove(ask.requester().id());
  }

  void remove(NodeId member) {
    delegates.removeIf(peer -> peer.id().equals(member));
    downloads.end(member);
  }

  /** Cases (b) and (c), or joining a download under way: the answers that spare the origin. */
  Optional<Advice> withoutOrigin(Ask ask, long now, Random random) {
    boolean fresh = now < freshUntil;
    if (fresh && Objects.equals(version, ask.heldVersion())) {
      if (ask.callable()) {
        add(ask.requester());
      }
      return Optional.of(new Advice.NotModified(freshUntil - now));
    }
    List<Peer> sources = new ArrayList<>(fresh ? delegates : List.of());
    boolean known = !sources.isEmpty();
    Collections.shuffle(sources, random);
    // A download that began before the version went stale brings a stale copy.
    sources.addAll(downloads.joinable(ask, fresh ? Long.MIN_VALUE : freshUntil));
    if (sources.isEmpty()) {
      return Optional.empty();
    }
    List<Peer> best = leastFollowed(sources);
    expect(ask, best, now);
    return Optional.of(
        new Advice.Delegate(best, known ? version : null, false, known ? freshUntil - now : 0));
  }

  /** Cases (a), (d) and (e): somebody other than the home must ask the origin. */
  Advice throughOrigin(Ask ask, long now) {
    boolean holdsIt = version != null && version.equals(ask.heldVersion());
    if (holdsIt || delegates.isEmpty() || !ask.homeMayFetch()) {
      expect(ask, List.of(), now);
      return new Advice.FetchYourself();
    }
    // Always in one order, so that requests at the same time share one revalidation.
    List<Peer> newestFirst = new ArrayList<>(delegates);
    Collections.reverse(newestFirst);
    expect(ask, newestFirst, now);
    return new Advice.Delegate(List.copyOf(newestFirst), version, true, 0);
  }

  /** Records a whole copy; false if it is late news of a version that was since replaced. */
  boolean confirm(Peer holder, String held, long bytes, long until) {
    downloads.end(holder.id());
    if (held.equals(version)) {
      freshUntil = Math.max(freshUntil, until);
    } else if (held.equals(replaced) && until <= replacedFreshUntil) {
      return false;
    } else {
      replaced = version;
      replacedFreshUntil = freshUntil;
      version = held;
      freshUntil = until;
      delegates.clear();
    }
    length = bytes;
    add(holder);
    return true;
  }

  /** Merges a handed-over directory, unless this one knows of a later version. */
  void adopt(Listing<?> listing) {
    uses = Math.max(uses, listing.uses());
    if (listing.version().equals(version) || listing.freshUntil() > freshUntil) {
      for (Peer peer : listing.delegates()) {
        confirm(peer, listing.version(), listing.length(), listing.freshUntil());
      }
    }
  }

  private List<Peer> leastFollowed(List<Peer> sources) {
    if (!downloads.isEmpty()) {
      Map<Peer, Integer> load = new HashMap<>();
      sources.forEach(peer -> load.put(peer, downloads.followers(peer) / FAN_OUT));
      sources.sort(Comparator.comparingInt(peer -> load.getOrDefault(peer, 0)));
    }
    return List.copyOf(sources.subList(0, Math.min(MAX_DELEGATES, sources.size())));
  }

  private void expect(Ask ask, List<Peer> sources, long now) {
    if (ask.callable()) {
      downloads.start(ask.requester(), sources, now);
    }
  }

  private void add(Peer holder) {
    delegates.removeIf(peer -> peer.id().equals(holder.id()));
    if (delegates.size() == MAX_DELEGATES) {
      delegates.remove(0);
    }
    delegates.add(holder);
  }
}
