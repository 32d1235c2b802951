package squirrel.agent.verify;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import squirrel.agent.config.PrivateFiles;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.wire.Json;

/**
 * The members that this node does not use: those it caught itself, and those its user named.
 *
 * <p>Stored as JSON, format 1: {@code {"format": 1, "blocked": [{"id": HEX, "caught": BOOLEAN}]}}.
 */
public final class Blocklist {
  private static final int FORMAT = 1;

  /** A member can make identities without end; past this many, the oldest caught is forgotten. */
  private static final int MAX_BLOCKED = 10_000;

  private static final long MAX_FILE_BYTES = 2 << 20;

  /** A member that is not used; {@code caught} unless the user blocked it. */
  public record Blocked(NodeId id, boolean caught) {
    public Blocked {
      requireNonNull(id, "id");
    }
  }

  private record Saved(int format, @Nullable List<Blocked> blocked) {}

  private final Path file;
  private volatile ImmutableMap<NodeId, Blocked> blocked = ImmutableMap.of();

  /** Reads the list, which need not exist yet. */
  public Blocklist(Path file) throws IOException {
    this.file = file;
    if (Files.exists(file)) {
      blocked =
          read(file).stream()
              .collect(
                  ImmutableMap.toImmutableMap(
                      Blocked::id, entry -> entry, (first, again) -> again));
    }
  }

  public boolean contains(NodeId id) {
    return blocked.containsKey(id);
  }

  public List<Blocked> list() {
    return blocked.values().asList();
  }

  /** Takes effect even if it cannot be saved. */
  public synchronized void add(NodeId id, boolean caught) throws IOException {
    Map<NodeId, Blocked> next = new LinkedHashMap<>(blocked);
    if (next.size() >= MAX_BLOCKED) {
      list().stream()
          .filter(Blocked::caught)
          .findFirst()
          .ifPresent(oldest -> next.remove(oldest.id()));
    }
    next.putIfAbsent(id, new Blocked(id, caught));
    save(next);
  }

  /** Returns whether the member was blocked. */
  public synchronized boolean remove(NodeId id) throws IOException {
    boolean was = contains(id);
    save(Maps.filterKeys(blocked, other -> !other.equals(id)));
    return was;
  }

  private void save(Map<NodeId, Blocked> next) throws IOException {
    blocked = ImmutableMap.copyOf(next);
    PrivateFiles.replace(file, Json.write(new Saved(FORMAT, list())));
  }

  private static List<Blocked> read(Path file) throws IOException {
    String damaged = file + " is damaged. Delete it, and block those members again.";
    if (Files.size(file) > MAX_FILE_BYTES) {
      throw new IOException(damaged);
    }
    try {
      JsonNode json = Json.read(Files.readAllBytes(file), JsonNode.class);
      if (json.path("format").asInt() > FORMAT) {
        throw new IOException(file + " was written by a newer Squirrel. Upgrade to read it.");
      }
      Saved saved = Json.MAPPER.treeToValue(json, Saved.class);
      if (saved == null || saved.blocked() == null || saved.blocked().contains(null)) {
        throw new IOException(damaged);
      }
      return saved.blocked();
    } catch (JsonProcessingException e) {
      throw new IOException(damaged, e);
    }
  }
}
