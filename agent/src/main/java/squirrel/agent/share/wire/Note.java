package squirrel.agent.share.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.verify.Field;
import squirrel.agent.verify.Seal;
import squirrel.protocol.id.Digest;
import squirrel.protocol.ring.Peer;

/** A message in a reply. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "type")
@JsonSubTypes({
  @JsonSubTypes.Type(value = Note.Wait.class, name = "wait"),
  @JsonSubTypes.Type(value = Note.Copy.class, name = "copy"),
  @JsonSubTypes.Type(value = Note.Arriving.class, name = "arriving"),
  @JsonSubTypes.Type(value = Note.Content.class, name = "content"),
  @JsonSubTypes.Type(value = Note.End.class, name = "end"),
  @JsonSubTypes.Type(value = Note.Current.class, name = "current"),
  @JsonSubTypes.Type(value = Note.Holders.class, name = "holders"),
  @JsonSubTypes.Type(value = Note.FetchYourself.class, name = "fetch_yourself"),
  @JsonSubTypes.Type(value = Note.Inheritance.class, name = "inheritance"),
  @JsonSubTypes.Type(value = Note.Chunked.class, name = "chunked"),
  @JsonSubTypes.Type(value = Note.Summaries.class, name = "summaries"),
  @JsonSubTypes.Type(value = Note.Followers.class, name = "followers"),
  @JsonSubTypes.Type(value = Note.Witnessed.class, name = "witnessed"),
  @JsonSubTypes.Type(value = Note.Refused.class, name = "refused"),
  @JsonSubTypes.Type(value = Note.Done.class, name = "done")
})
public sealed interface Note {
  /** What the sender did to answer this request. */
  enum Obtained {
    HELD,
    VALIDATED,
    FETCHED
  }

  /** Why there is no copy. */
  enum Why {
    MISS,
    BUSY,
    NO_HASH,
    UNSHAREABLE,
    FAILED,
    BAD_REQUEST
  }

  /** The sender is waiting for the origin, or for its own download. Another note follows. */
  record Wait() implements Note {}

  /**
   * A signed copy. Data and an {@link End} follow.
   *
   * @param sameBody the requester holds this body already, so nothing follows
   */
  record Copy(
      Seal seal,
      long ageMillis,
      Obtained obtained,
      boolean sameBody,
      @JsonInclude(JsonInclude.Include.NON_EMPTY) List<Signed> witnesses)
      implements Note {
    public Copy {
      requireNonNull(seal, "seal");
      requireNonNull(obtained, "obtained");
      witnesses = new Witnessed(requireNonNullElse(witnesses, List.of())).statements();
    }

    public Copy(Seal seal, long ageMillis, Obtained obtained, boolean sameBody) {
      this(seal, ageMillis, obtained, sameBody, List.of());
    }
  }

  /** The statements of a copy's witnesses. */
  record Witnessed(List<Signed> statements) implements Note {
    public static final int MAX_STATEMENTS = 4;

    public Witnessed {
      statements = List.copyOf(statements);
      checkArgument(statements.size() <= MAX_STATEMENTS, "too many statements");
    }
  }

  /**
   * A copy that is still on its way to the sender. Data follows, and an {@link End} with the seal.
   *
   * @param length -1 if it is not known
   */
  record Arriving(int status, List<Field> headers, long length, long ageMillis, Obtained obtained)
      implements Note {
    public Arriving {
      headers = Field.bounded(headers);
      requireNonNull(obtained, "obtained");
      checkArgument(status >= 200 && status <= 599 && length >= -1, "bad status or length");
    }
  }

  /** A bare body that was asked for by its SHA-256. Data and an {@link End} follow. */
  record Content(long length) implements Note {}

  /** The body is complete. */
  record End(@Nullable Seal seal) implements Note {}

  /** The requester's own copy is the current one, and fresh for this much longer. */
  record Current(long freshMillis) implements Note {}

  /**
   * Whom to get the object from, best first.
   *
   * @param version null while they are still downloading it
   * @param revalidate they must first check their copy with the origin
   * @param freshMillis how much longer the home knows that version to be fresh
   * @param length the body's; 0 or less if it is not known
   */
  record Holders(
      List<Peer> peers, @Nullable Digest version, boolean revalidate, long freshMillis, long length)
      implements Note {
    public static final int MAX_PEERS = 8;

    public Holders {
      peers = List.copyOf(peers);
      checkArgument(peers.size() <= MAX_PEERS, "too many holders");
    }
  }

  /**
   * The requester goes to the origin, and others may be sent to it meanwhile.
   *
   * @param stale holders of a copy that the requester may use if the origin confirms it
   */
  record FetchYourself(@JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Holders stale)
      implements Note {
    public FetchYourself() {
      this(null);
    }
  }

  /** What a former home has of one object. */
  record Inheritance(Offers offers) implements Note {
    public Inheritance {
      requireNonNull(offers, "offers");
    }
  }

  /** A copy whose body comes in chunks, and the SHA-256 of each, one after another. */
  @SuppressWarnings("ArrayRecordComponent")
  record Chunked(Copy copy, byte[] hashes) implements Note {
    public Chunked {
      requireNonNull(copy, "copy");
      requireNonNull(hashes, "hashes");
    }
  }

  /** A Bloom filter of the ids that one member holds for the group. */
  @SuppressWarnings("ArrayRecordComponent")
  record Summarised(Peer peer, byte[] filter, long ageMillis) {
    public Summarised {
      requireNonNull(peer, "peer");
      requireNonNull(filter, "filter");
      checkArgument(ageMillis >= 0, "the age is negative");
    }
  }

  /** The sender's own summary, and perhaps those of its leaf set. */
  record Summaries(List<Summarised> summaries) implements Note {
    public static final int MAX_SUMMARIES = 17;

    public Summaries {
      summaries = List.copyOf(summaries);
      checkArgument(summaries.size() <= MAX_SUMMARIES, "too many summaries");
    }
  }

  /** What is likely to be requested after an object. */
  record Followers(Together together) implements Note {
    public Followers {
      requireNonNull(together, "together");
    }
  }

  /** There is no copy. For {@link Why#UNSHAREABLE} the detail is a reason's token. */
  record Refused(Why why, @Nullable String detail) implements Note {
    public Refused {
      requireNonNull(why, "why");
    }

    public static Refused of(Why why) {
      return new Refused(why, null);
    }
  }

  /** The message was taken. */
  record Done() implements Note {}
}
