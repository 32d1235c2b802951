package squirrel.agent.control;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Ascii;
import com.google.common.base.Enums;
import java.io.IOException;
import java.util.Map;
import squirrel.agent.config.SettingsException;
import squirrel.protocol.wire.Json;

/** A request was refused. The message is shown to the user as it is. */
public final class ControlException extends IOException {
  private static final long serialVersionUID = 1;

  /** The kinds of refusal. They are only ever added to. */
  public enum Code {
    VERSION,
    UNKNOWN_TYPE,
    INVALID,
    LOCKED,
    SETTINGS,
    FAILED
  }

  private final Code code;

  public ControlException(Code code, String message) {
    super(message);
    this.code = code;
  }

  static ControlException of(SettingsException e) {
    Code code =
        switch (e.kind()) {
          case VALUE -> Code.INVALID;
          case FILE -> Code.SETTINGS;
          case LOCKED -> Code.LOCKED;
        };
    return new ControlException(code, String.valueOf(e.getMessage()));
  }

  public Code code() {
    return code;
  }

  Map<String, String> toJson() {
    return Map.of("code", Ascii.toLowerCase(code.name()), "message", String.valueOf(getMessage()));
  }

  /** The event that tells the other side why its connection is about to end. */
  byte[] toFatalEvent() {
    return Json.write(Map.of("event", "fatal", "error", toJson()));
  }

  static ControlException fromJson(JsonNode error) {
    Code code =
        Enums.getIfPresent(Code.class, Ascii.toUpperCase(error.path("code").asText()))
            .or(Code.FAILED);
    return new ControlException(code, error.path("message").asText("the agent gave no reason"));
  }
}
