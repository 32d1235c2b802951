package squirrel.protocol.id;

import java.util.Comparator;
import java.util.HexFormat;

/** A point on Pastry's circle of 2^128 ids, read as 32 hexadecimal digits (b = 4). */
public sealed interface RingId permits NodeId, ObjectId {
  int DIGITS = 32;

  /** Orders ids as unsigned numbers. */
  Comparator<RingId> ORDER = (a, b) -> compare(a.hi(), a.lo(), b.hi(), b.lo());

  long hi();

  long lo();

  /** The digit at {@code index}, counted from the most significant. */
  default int digit(int index) {
    long half = index < 16 ? hi() : lo();
    return (int) (half >>> (60 - 4 * (index & 15))) & 15;
  }

  /** How many leading digits this id has in common with {@code other}. */
  default int sharedDigits(RingId other) {
    long high = hi() ^ other.hi();
    return high != 0
        ? Long.numberOfLeadingZeros(high) / 4
        : 16 + Long.numberOfLeadingZeros(lo() ^ other.lo()) / 4;
  }

  /** Negative when, going clockwise from here, {@code a} comes before {@code b}. */
  default int compareClockwise(RingId a, RingId b) {
    return compare(gapHi(this, a), a.lo() - lo(), gapHi(this, b), b.lo() - lo());
  }

  /**
   * Negative when {@code a} is closer to here than {@code b}, either way round. Ties go to the
   * lower id.
   */
  default int compareDistance(RingId a, RingId b) {
    long aHi = gapHi(this, a);
    long aLo = a.lo() - lo();
    if (aHi < 0) {
      aHi = gapHi(a, this);
      aLo = -aLo;
    }
    long bHi = gapHi(this, b);
    long bLo = b.lo() - lo();
    if (bHi < 0) {
      bHi = gapHi(b, this);
      bLo = -bLo;
    }
    int order = compare(aHi, aLo, bHi, bLo);
    return order != 0 ? order : ORDER.compare(a, b);
  }

  default String hex() {
    return HexFormat.of().toHexDigits(hi()) + HexFormat.of().toHexDigits(lo());
  }

  /** The upper half of {@code to - from}. */
  private static long gapHi(RingId from, RingId to) {
    return to.hi() - from.hi() - (Long.compareUnsigned(to.lo(), from.lo()) < 0 ? 1 : 0);
  }

  private static int compare(long aHi, long aLo, long bHi, long bLo) {
    return aHi != bHi ? Long.compareUnsigned(aHi, bHi) : Long.compareUnsigned(aLo, bLo);
  }
}
