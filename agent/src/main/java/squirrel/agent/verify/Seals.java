package squirrel.agent.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.primitives.Bytes;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Provenance;
import squirrel.agent.keys.Member;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.wire.Json;

/**
 * Makes and checks seals, as one member of one group.
 *
 * <p>A copy's stored {@link Provenance#seal} is empty for this node's own bytes, the {@link Seal}
 * as JSON, or {@code from:} and a node id. The last two may follow {@code download:}. This is part
 * of the store's format 1.
 */
public final class Seals {
  /** Keeps these signatures from standing for anything else that a member's key signs. */
  private static final byte[] CONTEXT = "squirrel copy 1\0".getBytes(UTF_8);

  private static final String UNSIGNED = "from:";

  private static final String DOWNLOAD = "download:";

  /** Room for the seals of a page or two. */
  private static final int OPENED_BYTES = 1 << 20;

  private final Member member;
  private final Cache<String, Optional<Sealed>> stored =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(OPENED_BYTES)
          .weigher((String text, Optional<Sealed> opened) -> 3 * text.length())
          .build();

  public Seals(Member member) {
    this.member = member;
  }

  /** For a copy whose seal has not arrived, or never did. Only its sender can be named. */
  public static Provenance unsigned(NodeId sender) {
    return new Provenance(true, false, UNSIGNED + sender);
  }

  /** The sender of a copy that has no seal. */
  public static Optional<NodeId> unsignedSender(Provenance provenance) {
    String text = unmarked(provenance);
    return text.startsWith(UNSIGNED)
        ? Optional.of(NodeId.parse(text.substring(UNSIGNED.length())))
        : Optional.empty();
  }

  /** Notes that a peer's copy has been held to the digest, if any, that its origin declares. */
  public static Provenance asDownload(Provenance provenance) {
    return isFitForDownload(provenance)
        ? provenance
        : new Provenance(provenance.shared(), false, DOWNLOAD + provenance.seal());
  }

  /** False for a peer's copy that was taken without that check, such as an image. */
  public static boolean isFitForDownload(Provenance provenance) {
    return provenance.vouched()
        || provenance.seal().isEmpty()
        || provenance.seal().startsWith(DOWNLOAD);
  }

  public Sealed sign(Statement statement, @Nullable Sealed basis) {
    byte[] json = Json.write(statement);
    Seal seal =
        new Seal(
            json,
            member.certificate(),
            member.sign(Bytes.concat(CONTEXT, json)),
            basis == null ? null : basis.seal());
    return new Sealed(seal, member.id(), statement, basis);
  }

  /** Checks that members of this group made the seal. */
  public Sealed open(Seal seal) throws BadCopyException {
    return open(
        seal,
        one ->
            member.verify(
                one.certificate(), Bytes.concat(CONTEXT, one.statement()), one.signature()));
  }

  private Sealed open(Seal seal, Function<Seal, Optional<NodeId>> signers) throws BadCopyException {
    NodeId signer =
        signers.apply(seal).orElseThrow(() -> new BadCopyException(Fault.BAD_SIGNATURE));
    Statement statement;
    try {
      statement = Json.read(seal.statement(), Statement.class);
    } catch (IOException e) {
      throw new BadCopyException(Fault.BAD_MESSAGE, e);
    }
    Sealed basis = seal.basis() == null ? null : open(seal.basis(), signers);
    if (basis != null && !sameObject(statement, basis.statement())) {
      throw new BadCopyException(Fault.WRONG_OBJECT);
    }
    return new Sealed(seal, signer, statement, basis);
  }

  /** The record to store with a copy, whose seal {@link #of} then need not check again. */
  public Provenance keep(Sealed sealed) {
    Provenance provenance = sealed.provenance(false);
    stored.put(provenance.seal(), Optional.of(sealed));
    return provenance;
  }

  /** The seal stored with a peer's copy; empty if there is none, or it is another group's. */
  public Optional<Sealed> of(Provenance provenance) {
    String text = unmarked(provenance);
    return text.startsWith("{") ? stored.get(text, this::read) : Optional.empty();
  }

  private static String unmarked(Provenance provenance) {
    String text = provenance.seal();
    return text.startsWith(DOWNLOAD) ? text.substring(DOWNLOAD.length()) : text;
  }

  /** Its signatures were checked before it was stored, but the group may have changed since. */
  private Optional<Sealed> read(String text) {
    try {
      return Optional.of(
          open(
              Json.read(text.getBytes(UTF_8), Seal.class),
              one -> member.identify(one.certificate())));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private static boolean sameObject(Statement renewed, Statement fetched) {
    return renewed.url().equals(fetched.url())
        && renewed.status() == fetched.status()
        && renewed.digest().equals(fetched.digest())
        && renewed.length() == fetched.length();
  }
}
