package squirrel.agent.share.internal.witnesses;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.http.Provenance;
import squirrel.agent.keys.Member;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.share.internal.common.CopyVersion;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.common.Testimony;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.wire.Note;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.store.Store;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.HashCheck;
import squirrel.protocol.id.Digest;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectKey;

/**
 * The statements that go with this node's copies: its own, signed when first asked for, and those
 * of others.
 */
public final class WitnessStore {
  /** Decoding a longer body to hash it may take more than a member's patience. */
  private static final long QUICK_BYTES = 1 << 20;

  private static final int REMEMBERED = 512;

  private final Member member;
  private final Store store;
  private final Conduct conduct;
  private final SharedStore copies;
  private final Cache<CopyVersion, Signed> signed =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(REMEMBERED).build();
  private final Cache<String, Digest> decoded =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(REMEMBERED).build();

  public WitnessStore(Member member, Store store, Conduct conduct, SharedStore copies) {
    this.member = member;
    this.store = store;
    this.conduct = conduct;
    this.copies = copies;
  }

  public static boolean isSlow(Entry entry) {
    return entry.length() > QUICK_BYTES;
  }

  /** A copy's statements, this node's first. */
  public List<Signed> of(Entry entry) {
    Testimony testimony = Testimony.of(entry.head().provenance());
    Optional<Signed> own =
        testimony.own() && conduct.isApproved(member.id()) ? own(entry) : Optional.empty();
    return Stream.concat(own.stream(), testimony.statements().stream())
        .limit(Note.Witnessed.MAX_STATEMENTS)
        .toList();
  }

  /** Keeps with a copy the newest statements that are about its body. */
  public void add(Entry entry, List<Signed> heard) {
    ObjectKey key = entry.head().key();
    List<Signed.Opened<Witness>> theirs =
        open(heard, key).stream()
            .filter(statement -> !statement.signer().equals(member.id()))
            .toList();
    Digest body = theirs.isEmpty() ? null : decodedDigest(entry).orElse(null);
    if (body == null) {
      return;
    }
    synchronized (this) {
      copies
          .current(entry)
          .ifPresent(
              now -> {
                Provenance provenance = now.head().provenance();
                Testimony had = Testimony.of(provenance);
                Set<NodeId> signers = new HashSet<>();
                List<Signed> kept =
                    Stream.concat(open(had.statements(), key).stream(), theirs.stream())
                        .filter(statement -> statement.content().decoded().equals(body))
                        .sorted(Comparator.comparingLong(statement -> -statement.content().time()))
                        .filter(statement -> signers.add(statement.signer()))
                        .limit(Note.Witnessed.MAX_STATEMENTS)
                        .map(Signed.Opened::signed)
                        .toList();
                Provenance next = new Testimony(had.own(), had.agreed(), kept).onto(provenance);
                if (!next.equals(provenance)) {
                  store.update(now, now.head().withProvenance(next));
                }
              });
    }
  }

  /** Whether a copy was held to two witnesses that are still approved. */
  public boolean isWitnessed(Provenance provenance) {
    return Testimony.of(provenance).agreed().stream().filter(conduct::isApproved).count() >= 2;
  }

  /** Those that approved members signed about this URL. */
  List<Signed.Opened<Witness>> open(List<Signed> statements, ObjectKey key) {
    return statements.stream()
        .flatMap(statement -> Witness.KIND.open(member, statement).stream())
        .filter(
            statement ->
                conduct.isApproved(statement.signer())
                    && statement.content().url().equals(key.urlHash()))
        .toList();
  }

  private Optional<Signed> own(Entry entry) {
    CopyVersion version = CopyVersion.of(entry);
    Optional<Signed> statement =
        Optional.ofNullable(signed.getIfPresent(version)).or(() -> sign(entry));
    statement.ifPresent(made -> signed.put(version, made));
    return statement;
  }

  private Optional<Signed> sign(Entry entry) {
    Head head = entry.head();
    Form form = Form.ofVariant(head.variant(), head.headers()).orElse(null);
    Digest body =
        form == null || head.status() != HttpStatus.OK_200
            ? null
            : decodedDigest(entry).orElse(null);
    if (form == null || body == null) {
      return Optional.empty();
    }
    try {
      Witness witness =
          new Witness(
              head.key().urlHash(),
              Witness.variantOf(form, head.headers()),
              head.status(),
              SharedStore.fields(head.headers()),
              head.received().minus(head.initialAge()).toEpochMilli(),
              body);
      return Optional.of(Witness.KIND.sign(member, witness).signed());
    } catch (IOException | IllegalArgumentException headersWillNotFit) {
      return Optional.empty();
    }
  }

  private Optional<Digest> decodedDigest(Entry entry) {
    String coding = Claims.codingOf(entry.head().headers());
    Digest known =
        coding.isEmpty() ? entry.digest() : decoded.getIfPresent(coding + entry.digest());
    try {
      if (known == null) {
        known = HashCheck.decodedDigest(coding, store.openOnce(entry, 0, entry.length()));
        decoded.put(coding + entry.digest(), known);
      }
      return Optional.of(known);
    } catch (IOException undecodable) {
      return Optional.empty();
    }
  }
}
