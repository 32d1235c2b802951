package squirrel.installer;

import com.google.common.collect.Sets;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;

/** Decides what each trust store needs, from what it holds. */
record Trust(Path ownFolder, Receipt receipt) {
  /** Which stores should trust the root, and no earlier one. */
  List<Finding> ensure(TrustStores where, Root root) {
    return survey(where, (store, contents) -> Optional.of(ensure(store, contents, root)));
  }

  /** Moves trust from an earlier root to this one, and gives none where there was none. */
  List<Finding> move(TrustStores where, Root root) {
    return survey(
        where,
        (store, contents) ->
            earlier(contents.trusted(), root).isEmpty()
                ? Optional.empty()
                : Optional.of(ensure(store, contents, root)));
  }

  List<Finding> removal(TrustStores where) {
    return survey(
        where,
        (store, contents) ->
            contents.held().isEmpty()
                ? Optional.empty()
                : Optional.of(
                    new Finding.Change(
                        "Squirrel's certificate is in " + store.title() + ".",
                        "Remove Squirrel's certificate from " + store.title(),
                        () -> remove(store, contents.held()))));
  }

  private Finding ensure(TrustStore store, TrustStore.Contents contents, Root root) {
    Set<String> earlier = earlier(contents.held(), root);
    boolean trusted = contents.trusted().contains(root.name());
    if (trusted && earlier.isEmpty()) {
      return new Finding.Fine("Squirrel's certificate is in " + store.title() + ".");
    }
    Finding.Action action =
        () -> {
          // Adding comes first, so that a running browser's database is never deleted.
          try {
            if (!trusted) {
              add(store, root);
            }
          } finally {
            remove(store, earlier);
          }
        };
    return earlier.isEmpty()
        ? new Finding.Change(
            "Squirrel's certificate is not trusted in " + store.title() + ".",
            "Add Squirrel's certificate to " + store.title(),
            action)
        : new Finding.Change(
            "An earlier certificate of Squirrel's is still in " + store.title() + ".",
            "Replace Squirrel's certificate in " + store.title(),
            action);
  }

  private void add(TrustStore store, Root root) throws IOException {
    receipt.save();
    Path file = Files.writeString(Files.createTempFile(ownFolder, "ca", ".crt"), root.pem());
    try {
      store.add(root.name(), file);
    } finally {
      Files.deleteIfExists(file);
    }
    if (!store.look().trusted().contains(root.name())) {
      throw new IOException("the store does not list it as trusted under the name " + root.name());
    }
  }

  private static void remove(TrustStore store, Set<String> names) throws IOException {
    for (String name : names) {
      store.remove(name);
    }
  }

  private static Set<String> earlier(Set<String> names, Root root) {
    return Sets.difference(names, Set.of(root.name()));
  }

  private static List<Finding> survey(
      TrustStores where, BiFunction<TrustStore, TrustStore.Contents, Optional<Finding>> judge) {
    List<Finding> findings = new ArrayList<>(where.obstacles());
    for (TrustStore store : where.stores()) {
      try {
        judge.apply(store, store.look()).ifPresent(findings::add);
      } catch (IOException e) {
        findings.add(
            new Finding.Obstacle(
                "Could not read " + store.title() + ", and left it alone: " + Plan.causeOf(e) + ".",
                Plan.remedyFor(
                    e,
                    "Check that the browser's own settings can list its certificates, and try again.")));
      }
    }
    return findings;
  }
}
