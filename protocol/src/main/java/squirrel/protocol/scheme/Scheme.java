package squirrel.protocol.scheme;

import java.util.Arrays;
import java.util.Optional;

/** Where a home keeps the objects that it answers for. */
public enum Scheme {
  /** The home stores every object. */
  HOME_STORE("home-store"),
  /** The home only points at members that fetched the object. */
  DIRECTORY("directory"),
  /** Home-store up to {@link #SMALL_BYTES}, and directory above. */
  AUTO("auto");

  /** The largest body that {@link #AUTO} stores at its home. */
  public static final long SMALL_BYTES = 8L << 20;

  private final String label;

  Scheme(String label) {
    this.label = label;
  }

  /** The scheme with this name in settings. */
  public static Optional<Scheme> named(String label) {
    return Arrays.stream(values()).filter(scheme -> scheme.label.equals(label)).findFirst();
  }

  /** Whether a home stores a body of this length. A negative one is unknown, and may be small. */
  public boolean keeps(long length) {
    return switch (this) {
      case HOME_STORE -> true;
      case DIRECTORY -> false;
      case AUTO -> length <= SMALL_BYTES;
    };
  }

  /** The name in settings and reports. */
  @Override
  public String toString() {
    return label;
  }
}
