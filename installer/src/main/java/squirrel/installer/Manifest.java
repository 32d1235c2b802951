package squirrel.installer;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The file that tells a browser which program is the native host, and which add-on may use it. */
enum Manifest {
  CHROMIUM("allowed_origins", "pdieiceiakpfhppdkohaihfppoepiimp"),
  FIREFOX("allowed_extensions", "{b7294dc4-732c-464b-ba03-d4e674b53a3c}");

  static final String HOST = "org.squirrel.agent";

  private final String field;
  private final String extension;

  Manifest(String field, String extension) {
    this.field = field;
    this.extension = extension;
  }

  static Manifest of(Browser browser) {
    return browser == Browser.FIREFOX ? FIREFOX : CHROMIUM;
  }

  String text(Path program, List<String> moreIds) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    json.put("name", HOST);
    json.put("description", "Squirrel, a peer-to-peer web cache");
    json.put("path", program.toString());
    json.put("type", "stdio");
    ArrayNode allowed = json.putArray(field);
    Stream.concat(Stream.of(extension), moreIds.stream())
        .filter(id -> id.matches("[a-p]{32}") == (this == CHROMIUM))
        .distinct()
        .forEach(id -> allowed.add(this == CHROMIUM ? "chrome-extension://" + id + "/" : id));
    return json.toPrettyString() + "\n";
  }
}
