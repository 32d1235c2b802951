package squirrel.agent.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Map;
import java.util.Set;
import squirrel.agent.app.Groups;
import squirrel.agent.config.Folders;
import squirrel.agent.config.SettingsException;
import squirrel.agent.config.SettingsFiles;
import squirrel.agent.control.AgentLock;
import squirrel.agent.members.internal.MemberRequests;
import squirrel.agent.members.internal.Members;
import squirrel.protocol.wire.Json;

/** How commands reach the roster: through the agent, or directly while none runs. */
record MemberAccess(Folders folders) {
  /** Sends one of {@link MemberRequests#TYPES}. */
  JsonNode call(String type, Map<String, ?> fields) throws IOException {
    // Holding the agent's lock makes an agent that starts meanwhile wait for the roster.
    try (AgentLock lock = AgentLock.acquire(folders).orElse(null)) {
      if (lock == null) {
        return RunningAgent.ask(type, fields);
      }
      Members members = groups().members();
      return Json.MAPPER.valueToTree(
          new MemberRequests(members, Set.of(), InstantSource.system())
              .answer(type, Json.MAPPER.valueToTree(fields)));
    } catch (IllegalArgumentException e) {
      throw new SettingsException(String.valueOf(e.getMessage()));
    }
  }

  /** The group's sites. An agent writes the roster as it changes, so the file is up to date. */
  Set<String> offeredSites() throws IOException {
    Groups groups = groups();
    return groups.code().isPresent() ? groups.members().roster().sites() : Set.of();
  }

  private Groups groups() {
    return new Groups(folders, new SettingsFiles(folders).load());
  }
}
