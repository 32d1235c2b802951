package squirrel.agent.share.chunks;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Body;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Store;
import squirrel.protocol.id.Digest;
import squirrel.protocol.spread.ChunkList;

/** The lists of chunk hashes of this node's large bodies. Making one reads the whole body. */
public final class ChunkLists {
  private static final int MAX_CHUNKS = 64 * 1024;

  private final Store store;
  private final Cache<Digest, ChunkList> lists =
      CacheBuilder.newBuilder()
          .concurrencyLevel(1)
          .maximumWeight(MAX_CHUNKS)
          .weigher((Digest body, ChunkList list) -> 8 + list.count())
          .build();

  public ChunkLists(Store store) {
    this.store = store;
  }

  /** Whether {@link #of} would answer at once. */
  public boolean has(Entry entry) {
    return lists.getIfPresent(entry.digest()) != null;
  }

  public ChunkList of(Entry entry) throws IOException {
    try {
      return lists.get(entry.digest(), () -> read(entry));
    } catch (ExecutionException e) {
      throw new IOException("the stored body could not be read", e.getCause());
    }
  }

  /**
   * What a seal says of a body's list; null if the body cannot be read, and so is sent whole or not
   * at all.
   */
  public @Nullable Digest digestOf(Entry entry) {
    try {
      return of(entry).digest();
    } catch (IOException e) {
      return null;
    }
  }

  /** Remembers the list of a body that was passed on without being stored. */
  public void put(Digest body, ChunkList list) {
    lists.put(body, list);
  }

  private ChunkList read(Entry entry) throws IOException {
    ChunkList.Builder list = new ChunkList.Builder(entry.length());
    try (Body body = store.open(entry)) {
      for (ByteBuffer block = body.next(); block != null; block = body.next()) {
        list.add(block);
      }
    }
    return list.build().orElseThrow();
  }
}
