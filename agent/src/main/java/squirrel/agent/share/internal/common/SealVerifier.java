package squirrel.agent.share.internal.common;

import com.google.common.primitives.Longs;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import squirrel.agent.http.Provenance;
import squirrel.agent.rules.Variants;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.PeerReply;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Store;
import squirrel.agent.verify.BadCopyException;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Fault;
import squirrel.agent.verify.Field;
import squirrel.agent.verify.PeerHeaders;
import squirrel.agent.verify.Seal;
import squirrel.agent.verify.Sealed;
import squirrel.agent.verify.Seals;
import squirrel.agent.verify.Statement;

/**
 * Checks the head of every copy that a member sends: its signature, its object, and that it may be
 * shared at all.
 */
public record SealVerifier(
    Store store, InstantSource clock, Conduct conduct, Seals seals, SharedStore copies) {
  private static final long MAX_AGE_MILLIS = Duration.ofDays(36_500).toMillis();

  /** The copy that a note begins, if it begins one. Its body takes over {@code reply}. */
  public Optional<PeerCopy> receive(Note note, PeerReply reply, Want want) throws IOException {
    PeerCopy copy;
    if (note instanceof Note.Copy whole) {
      Sealed sealed = open(whole.seal(), want);
      Statement signed = sealed.statement();
      Duration age = signed.age(age(whole.ageMillis()), clock.instant());
      copy =
          new PeerCopy(
              reply.sender(),
              signed.status(),
              PeerHeaders.shared(signed.fields()),
              age,
              whole.obtained(),
              sealed,
              reply.body(signed.length()),
              reply,
              whole.witnesses());
    } else if (note instanceof Note.Arriving arriving) {
      HttpFields headers = PeerHeaders.shared(Field.toHeaders(arriving.headers()));
      copy =
          new PeerCopy(
              reply.sender(),
              arriving.status(),
              headers,
              age(arriving.ageMillis()),
              arriving.obtained(),
              null,
              reply.body(arriving.length()),
              reply,
              List.of());
    } else {
      return Optional.empty();
    }
    if (Variants.varyNames(copy.headers()).contains("user-agent")) {
      // Release 0.1.0 shares these in good faith, having fetched them under a name of its own.
      throw new UnusableCopyException(ShareReason.VARIES);
    }
    if (Shareability.ofCopy(want.form(), copy.status(), copy.headers()).isPresent()
        || !statesItsLength(copy)) {
      throw new BadCopyException(Fault.BAD_MESSAGE);
    }
    return Optional.of(copy);
  }

  /** The answer to a GET, if it is a signed copy of this length. */
  public Optional<PeerCopy> whole(PeerReply reply, Want want, long length) throws IOException {
    try {
      return receive(reply.answer(), reply, want)
          .filter(copy -> copy.sealed() != null && copy.body().length() == length);
    } catch (BadCopyException e) {
      throw conduct.refuse(e, reply.sender());
    }
  }

  /**
   * A copy in this node's own store that it has only held for the group, and has yet to check for
   * its user.
   */
  public PeerCopy ofStored(Entry entry, Note.Obtained obtained) throws IOException {
    Sealed sealed = copies.sealOf(entry);
    Statement signed = sealed.statement();
    return new PeerCopy(
        sealed.signer(),
        signed.status(),
        PeerHeaders.shared(signed.fields()),
        copies.age(entry.head()),
        obtained,
        sealed,
        store.openOnce(entry, 0, entry.length()),
        null,
        Testimony.of(entry.head().provenance()).statements());
  }

  /** Checks the seal that followed a body against the head that came before it. */
  Sealed openTrailer(Seal seal, Want want, PeerCopy copy) throws IOException {
    Sealed sealed = open(seal, want);
    Statement signed = sealed.statement();
    if (signed.status() != copy.status()
        || !sameFields(PeerHeaders.shared(signed.fields()), copy.headers())) {
      throw new BadCopyException(Fault.WRONG_OBJECT);
    }
    return sealed;
  }

  /** The record to store with a copy whose seal has passed. */
  Provenance stamp(Sealed sealed) {
    return seals.keep(sealed);
  }

  public static boolean sameFields(HttpFields one, HttpFields other) {
    return Field.of(one).equals(Field.of(other));
  }

  private Sealed open(Seal seal, Want want) throws IOException {
    Sealed sealed = seals.open(seal);
    Statement signed = sealed.statement();
    if (!signed.url().equals(want.key().urlHash())
        || !signed.variant().equals(want.form().variant(signed.fields()))) {
      throw new BadCopyException(Fault.WRONG_OBJECT);
    }
    if (!copies.isInGoodStanding(sealed)) {
      throw new IOException("the copy was signed by a blocked member");
    }
    return sealed;
  }

  /** A Content-Length short of the body would let a client take a part for the whole. */
  private static boolean statesItsLength(PeerCopy copy) {
    List<String> stated = copy.headers().getValuesList(HttpHeader.CONTENT_LENGTH);
    return stated.isEmpty()
        || (copy.body().length() >= 0
            && stated.equals(List.of(Long.toString(copy.body().length()))));
  }

  private static Duration age(long millis) {
    return Duration.ofMillis(Longs.constrainToRange(millis, 0, MAX_AGE_MILLIS));
  }
}
