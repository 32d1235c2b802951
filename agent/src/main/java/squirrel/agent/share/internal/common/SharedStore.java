package squirrel.agent.share.internal.common;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.Found;
import squirrel.agent.config.Settings;
import squirrel.agent.http.Call;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reply;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.StoredHeaders;
import squirrel.agent.rules.Variants;
import squirrel.agent.share.chunks.ChunkLists;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.wire.Vintage;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.store.Store;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Field;
import squirrel.agent.verify.PeerHeaders;
import squirrel.agent.verify.Sealed;
import squirrel.agent.verify.Seals;
import squirrel.agent.verify.Statement;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.ObjectKey;
import squirrel.protocol.spread.ChunkList;

/** The shared copies in this node's store, and their seals. */
public final class SharedStore {
  private static final int MAX_SIGNED = 512 << 10;

  private final Supplier<Settings> settings;
  private final Store store;
  private final InstantSource clock;
  private final Conduct conduct;
  private final Seals seals;
  private final ChunkLists chunkLists;
  private final Cache<CopyVersion, Sealed> signed =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_SIGNED)
          .weigher((CopyVersion version, Sealed made) -> 2 * made.seal().statement().length + 1024)
          .build();

  public SharedStore(
      Supplier<Settings> settings, Store store, InstantSource clock, Conduct conduct, Seals seals) {
    this.settings = settings;
    this.store = store;
    this.clock = clock;
    this.conduct = conduct;
    this.seals = seals;
    this.chunkLists = new ChunkLists(store);
  }

  public ChunkLists chunkLists() {
    return chunkLists;
  }

  /** Whether this node sends and takes a body of this length in chunks. */
  public boolean isChunked(long length) {
    return settings.get().spread().chunking() && ChunkList.suits(length);
  }

  /** Whether the whole body must be read before this node can sign it. */
  public boolean isSlowToSeal(Entry entry) {
    return isChunked(entry.length())
        && entry.head().provenance().seal().isEmpty()
        && !chunkLists.has(entry);
  }

  /** The key under which a body's holders are listed, whatever URL it came from. */
  public static ObjectKey contentKey(Digest body) {
    return ObjectKey.of("sha256:" + body);
  }

  /** The newest copy that may be passed on to any member's request of this form, fresh or not. */
  public Optional<Entry> find(ObjectKey key, Form form) {
    return find(key, form, false);
  }

  /** The same; a member that has shown that it knows the URL may also have a secret copy. */
  public Optional<Entry> find(ObjectKey key, Form form, boolean knowsUrl) {
    return store.lookup(key).stream()
        .filter(entry -> answers(entry.head(), form, knowsUrl) && mayPassOn(entry.head()))
        .findFirst();
  }

  /** An entry as it is stored now, unless it has been removed or has another body. */
  public Optional<Entry> current(Entry entry) {
    return store.lookup(entry.head().key()).stream()
        .filter(
            now ->
                now.head().variant().equals(entry.head().variant())
                    && now.digest().equals(entry.digest()))
        .findFirst();
  }

  /** Whether a copy suits a form, and is signed under the variant that this form expects. */
  public static boolean answers(Head head, Form form, boolean knowsUrl) {
    HttpFields response = head.headers();
    return head.provenance().shared()
        && (knowsUrl || !head.provenance().secret())
        && form.suits(response)
        // Release 0.1.0 stored these.
        && !Variants.varyNames(response).contains("user-agent")
        && Variants.key(form.headers(), response).equals(head.variant());
  }

  /** Whether it is this node's own, or signed by members of this group that are not blocked. */
  public boolean mayPassOn(Head head) {
    Provenance provenance = head.provenance();
    return provenance.shared()
        && Seals.unsignedSender(provenance).isEmpty()
        && isInGoodStanding(provenance);
  }

  /** Whether those who answer for a copy are members, and not blocked. */
  public boolean isInGoodStanding(Provenance provenance) {
    if (provenance.seal().isEmpty()) {
      return true;
    }
    return Seals.unsignedSender(provenance)
        .map(sender -> !conduct.isBlocked(sender))
        .orElseGet(() -> seals.of(provenance).filter(this::isInGoodStanding).isPresent());
  }

  public boolean isInGoodStanding(Sealed sealed) {
    return !conduct.isBlocked(sealed.signer()) && !conduct.isBlocked(sealed.fetcher().signer());
  }

  public Duration age(Head head) {
    return Freshness.age(head, clock.instant());
  }

  public Vintage vintage(Head head) {
    return new Vintage(age(head).toMillis(), clock.millis() - head.received().toEpochMilli());
  }

  /** How much longer a copy is fresh; zero once it is stale. */
  public Duration freshFor(Head head) {
    return Freshness.of(head).isFresh(clock.instant())
        ? Freshness.lifetime(head).minus(age(head))
        : Duration.ZERO;
  }

  /** The seal that came with a peer's copy, if it has come. */
  public Optional<Sealed> received(Head head) {
    return seals.of(head.provenance());
  }

  /**
   * The seal with which a copy travels. This node signs its own fetches when they are first asked
   * for, and renews a peer's seal once the origin has given the copy new headers.
   */
  public Sealed sealOf(Entry entry) throws IOException {
    Head head = entry.head();
    if (!mayPassOn(head)) {
      throw new IOException("the copy has no seal to pass on");
    }
    Sealed theirs = received(head).orElse(null);
    if (theirs != null
        && Objects.equals(
            theirs.statement().fields().get(HttpHeader.DATE),
            head.headers().get(HttpHeader.DATE))) {
      return theirs;
    }
    CopyVersion version = CopyVersion.of(entry);
    Sealed known = signed.getIfPresent(version);
    if (known == null) {
      known = sign(entry, theirs == null ? null : theirs.fetcher());
      signed.put(version, known);
    }
    return known;
  }

  /** Signs a response that this node had from the origin, whether or not it is stored. */
  public Sealed sign(Entry entry, @Nullable Sealed basis) throws IOException {
    Head head = entry.head();
    Form form =
        Form.ofVariant(head.variant(), head.headers())
            .orElseThrow(() -> new IOException("the copy answers no canonical request"));
    long time = head.received().minus(head.initialAge()).toEpochMilli();
    return seals.sign(
        new Statement(
            head.key().urlHash(),
            form.variant(head.headers()),
            head.status(),
            fields(head.headers()),
            time,
            entry.length(),
            entry.digest(),
            basis == null && isChunked(entry.length()) ? chunkLists.digestOf(entry) : null),
        basis);
  }

  /** The headers as they travel. */
  public static List<Field> fields(HttpFields headers) throws IOException {
    try {
      return Field.bounded(Field.of(PeerHeaders.shared(headers)));
    } catch (IllegalArgumentException e) {
      throw new IOException("the response's headers cannot be passed on", e);
    }
  }

  /** The head under which the origin's answer to a request of this form is shared. */
  public Head headOf(Call call, Form form, Reply reply, Instant sent) {
    Instant now = clock.instant();
    HttpFields headers = StoredHeaders.ofOrigin(call, reply.status(), reply.headers(), now);
    return new Head(
        call.url().key(),
        call.url(),
        Variants.key(form.headers(), headers),
        reply.status(),
        headers,
        now,
        Freshness.initialAge(reply.headers(), sent, now),
        Provenance.OWN_SHARED);
  }

  /** The entry that a fetch became. It fails if there is none. Its callbacks must be quick. */
  public static CompletableFuture<Entry> onceStored(@Nullable Found found) {
    if (found instanceof Found.Writing writing) {
      return writing.write().done();
    }
    return found instanceof Found.Stored stored
        ? CompletableFuture.completedFuture(stored.entry())
        : CompletableFuture.failedFuture(new CancellationException());
  }
}
