package squirrel.agent.control;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import squirrel.protocol.wire.Json;

/** A request's fields, and the connection that it came by. */
public record ControlRequest(JsonNode fields, ControlSession session) {

  /** A field that must be there, as text. */
  public String text(String name) throws ControlException {
    JsonNode field = fields.path(name);
    if (!field.isTextual()) {
      throw new ControlException(
          ControlException.Code.INVALID, "the request needs \"" + name + "\", as text");
    }
    return field.textValue();
  }

  /** All the fields as a record, whose components have their names in camel case. */
  public <T> T as(Class<T> type) throws ControlException {
    try {
      return Json.MAPPER.treeToValue(fields, type);
    } catch (JsonProcessingException e) {
      throw new ControlException(
          ControlException.Code.INVALID, "the request has a wrong or missing field");
    }
  }
}
