package squirrel.protocol.spread;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What a home has learned about the objects that follow each of its own. A library that opens many
 * different pages predicts none of them, so a follower is named only while most recent visits had
 * it.
 *
 * @param <K> what names an object
 */
public final class PreloadIndex<K> {
  /** The most objects whose followers are kept. */
  static final int MAX_BUNDLES = 128;

  private static final double LIKELY = 0.5;
  private static final double FORGOTTEN = 0.2;

  /** The likelihood is an average in which each visit weighs as much as all before it. */
  private record Follower(long length, double likelihood) {}

  private final Map<K, Map<K, Follower>> bundles = new Recent<>(MAX_BUNDLES);

  public void learn(Bundle<K> bundle) {
    Map<K, Follower> before = bundles.get(bundle.first());
    Map<K, Follower> after = new LinkedHashMap<>();
    for (Bundle.Part<K> part : bundle.rest()) {
      Follower known = before == null ? null : before.get(part.key());
      double prior = before == null ? 1 : known == null ? 0 : known.likelihood();
      after.put(part.key(), new Follower(part.length(), (prior + 1) / 2));
    }
    if (before != null) {
      before.forEach(
          (key, old) -> {
            if (old.likelihood() / 2 > FORGOTTEN && after.size() < Bundle.MAX_PARTS) {
              after.putIfAbsent(key, new Follower(old.length(), old.likelihood() / 2));
            }
          });
    }
    bundles.put(bundle.first(), after);
  }

  /** The objects that are likely to be requested after this one, if any. */
  public Optional<Bundle<K>> after(K first) {
    List<Bundle.Part<K>> likely =
        bundles.getOrDefault(first, Map.of()).entrySet().stream()
            .filter(entry -> entry.getValue().likelihood() > LIKELY)
            .map(entry -> new Bundle.Part<>(entry.getKey(), entry.getValue().length()))
            .toList();
    return likely.isEmpty() ? Optional.empty() : Optional.of(new Bundle<>(first, likely));
  }
}
