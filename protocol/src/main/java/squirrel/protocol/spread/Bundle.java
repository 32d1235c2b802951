package squirrel.protocol.spread;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * Shared objects that were fetched together. It names no page.
 *
 * @param first the object that was requested first, whose home keeps the bundle
 * @param rest the others, in the order of their requests
 */
public record Bundle<K>(K first, List<Part<K>> rest) {
  /** The most objects in the rest of a bundle. */
  public static final int MAX_PARTS = 256;

  /** An object and the length of its body. */
  public record Part<K>(K key, long length) {
    public Part {
      requireNonNull(key, "key");
      checkArgument(length >= 0, "a length cannot be negative");
    }
  }

  public Bundle {
    requireNonNull(first, "first");
    checkArgument(rest.size() <= MAX_PARTS, "a bundle has at most %s parts", MAX_PARTS);
    rest = List.copyOf(rest);
  }

  /** What to preload: the parts not yet held, in order, passing over any that break the budget. */
  public List<Part<K>> toPreload(long budget, Predicate<K> held) {
    List<Part<K>> chosen = new ArrayList<>();
    long left = budget;
    for (Part<K> part : rest) {
      if (part.length() <= left && !held.test(part.key())) {
        chosen.add(part);
        left -= part.length();
      }
    }
    return chosen;
  }
}
