package squirrel.agent.share.internal.downloads;

import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.cache.Found;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.internal.indexes.Checksum;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Store;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Fault;
import squirrel.agent.verify.Sealed;
import squirrel.protocol.id.Digest;

/** Holds members' stored copies to their checksums: once each, however many ranges wait for it. */
final class CopyChecker {
  private static final Logger LOG = LoggerFactory.getLogger(CopyChecker.class);
  private static final int MAX_VERDICTS = 1024;

  /** A larger body is read on another thread, so that its client can be kept from giving up. */
  private static final long QUICK_BYTES = 32 << 20;

  private record Question(Digest body, Checksum checksum, int seal) {}

  private final Store store;
  private final SharedStore copies;
  private final Conduct conduct;
  private final Executor background;
  private final Cache<Question, CompletableFuture<Boolean>> verdicts =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_VERDICTS).build();

  CopyChecker(Store store, SharedStore copies, Conduct conduct, Executor background) {
    this.store = store;
    this.copies = copies;
    this.conduct = conduct;
    this.background = background;
  }

  /** The entry once it is stored and has passed, or else empty. A copy that fails is removed. */
  CompletableFuture<Optional<Entry>> check(Download download, Found found) {
    return SharedStore.onceStored(found)
        .thenCompose(
            entry ->
                verdict(download, entry)
                    .thenApply(passed -> Optional.of(entry).filter(same -> passed)))
        .exceptionally(failure -> Optional.empty());
  }

  private CompletableFuture<Boolean> verdict(Download download, Entry entry) {
    Checksum checksum = download.checksum();
    if (checksum == null || checksum.sha256().equals(Optional.of(entry.digest()))) {
      return CompletableFuture.completedFuture(true);
    }
    var question =
        new Question(entry.digest(), checksum, entry.head().provenance().seal().hashCode());
    var mine = new CompletableFuture<Boolean>();
    CompletableFuture<Boolean> earlier = verdicts.asMap().putIfAbsent(question, mine);
    if (earlier == null) {
      Runnable judging = () -> mine.complete(judge(download, question, entry));
      if (entry.length() <= QUICK_BYTES) {
        judging.run();
      } else {
        background.execute(judging);
      }
    }
    return requireNonNullElse(earlier, mine);
  }

  private boolean judge(Download download, Question question, Entry entry) {
    Checksum checksum = question.checksum();
    try {
      if (checksum.sha256().isEmpty()
          && checksum.matches(store.openOnce(entry, 0, entry.length()))) {
        return true;
      }
      blame(download, entry);
    } catch (IOException e) {
      LOG.debug("A copy of {} could not be checked: {}", download.call().url(), e.toString());
    }
    store.remove(entry);
    verdicts.invalidate(question);
    return false;
  }

  private void blame(Download download, Entry entry) {
    Optional<Sealed> sealed = copies.received(entry.head());
    if (download.isNamedByChecksum() && sealed.isPresent()) {
      conduct.caught(sealed.get().fetcher().signer(), Fault.FORGERY);
    } else {
      conduct.count(Fault.CONTRADICTED);
    }
  }
}
