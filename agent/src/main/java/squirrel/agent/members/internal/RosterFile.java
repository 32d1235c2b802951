package squirrel.agent.members.internal;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import squirrel.agent.config.PrivateFiles;
import squirrel.agent.keys.internal.Signed;
import squirrel.protocol.wire.Json;

/**
 * The roster between runs, in format 1: {@code {"format": 1, "group": HASH, "founding": PROOF,
 * "signed": [...]}}. Members' profiles are in a second file of the same form, without the proof.
 */
record RosterFile(Path path, String group) {
  private static final int FORMAT = 1;

  /** What a file holds. */
  record Saved(int format, String group, @Nullable String founding, List<Signed> signed) {
    Saved {
      requireNonNull(group, "group");
      signed = List.copyOf(signed);
    }
  }

  /** Nothing, if there is no file or it is another group's. */
  Saved read() throws IOException {
    Saved nothing = new Saved(FORMAT, group, null, List.of());
    try (InputStream in = Files.newInputStream(path)) {
      byte[] json = in.readNBytes(Json.MAX_BYTES);
      if (Json.read(json, JsonNode.class).path("format").asInt() > FORMAT) {
        throw new IOException(path + " was written by a newer Squirrel. Upgrade to read it.");
      }
      Saved saved = Json.read(json, Saved.class);
      return saved.group.equals(group) ? saved : nothing;
    } catch (NoSuchFileException e) {
      return nothing;
    } catch (JsonProcessingException | CharConversionException e) {
      // Without the cause, which could quote the proof.
      throw new IOException(
          path + " is damaged. Delete it, and the other members will send it again.");
    }
  }

  void write(@Nullable String founding, Collection<? extends Signed.Opened<?>> messages)
      throws IOException {
    PrivateFiles.replace(
        path,
        Json.write(
            new Saved(
                FORMAT, group, founding, messages.stream().map(Signed.Opened::signed).toList())));
  }
}
