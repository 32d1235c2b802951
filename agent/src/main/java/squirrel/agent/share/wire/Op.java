package squirrel.agent.share.wire;

import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import java.util.Arrays;
import java.util.Optional;

/**
 * The calls that one member makes on another. A member that lacks one says so, and is done without.
 */
public enum Op {
  /** An {@link Asking}, to an object's home: send it, or say where to get it. */
  ASK,
  /** An {@link Asking}, to an object's home: only name its holders. */
  FIND,
  /** A {@link Getting}, to a holder. */
  GET,
  /** {@link Offers}, to the objects' home. */
  OFFER,
  /** A {@link Want}, to the home: the sender will not have the object after all. */
  WITHDRAW,
  /** A {@link Want}, from a new home to its neighbour: hand this object over now. */
  INHERIT,
  /** A {@link Drop}. */
  DROP,
  /** A {@link Notice}: a drop to act on and pass on. The answer comes once it has been passed. */
  INVALIDATE,
  /** An {@link Offer}, from a home: keep a replica, from the first holder that it names. */
  KEEP,
  /** A {@link Getting}, to a holder: send the copy's seal and its list of chunks. */
  CHUNK_LIST,
  /** A {@link Piece}, to a holder. */
  CHUNK,
  /** A {@link Looking}, to a neighbour. */
  SUMMARY,
  /** A {@link Together}, to the home of its first object. */
  BUNDLE,
  /** An {@link Item}, to its home: name what is fetched together with it. */
  FOLLOWERS,
  /**
   * To a holder: a get, chunk_list, chunk or witness for an object with a secret URL, encrypted.
   */
  ENVELOPE,
  /** To the home, from a member that cannot be called: an offer, and the copy with it. */
  PUT,
  /** To a holder: take these witnesses' statements, and give those that you have. */
  WITNESS,
  /**
   * To the home: name the members that are fetching the object as witnesses, or let the caller be
   * one.
   */
  TURN;

  private static final ImmutableMap<String, Op> BY_NAME =
      Maps.uniqueIndex(Arrays.asList(values()), Op::wireName);

  public String wireName() {
    return Ascii.toLowerCase(name());
  }

  public static Optional<Op> named(String name) {
    return Optional.ofNullable(BY_NAME.get(name));
  }
}
