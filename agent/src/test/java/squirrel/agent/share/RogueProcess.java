package squirrel.agent.share;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.List;
import squirrel.agent.config.Settings;
import squirrel.agent.http.Url;
import squirrel.agent.keys.GroupCode;
import squirrel.protocol.wire.Json;

/**
 * A {@link Rogue} for the browser test. Its arguments are a group's code and a member's address. It
 * prints its id, and then signs and serves each line of JSON on its input, until that ends.
 */
public final class RogueProcess {
  private record Order(String url, byte[] body, List<String> headers) {}

  private RogueProcess() {}

  public static void main(String[] args) throws IOException {
    Settings settings =
        Settings.parse(
            "[peers]\naddress = '127.0.0.1'\nport = 0\nmdns = false\nseeds = ['" + args[1] + "']");
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    try (Rogue rogue = new Rogue(GroupCode.parse(args[0]), settings)) {
      System.out.println("ready " + rogue.id());
      for (String line = in.readLine(); line != null; line = in.readLine()) {
        Order order = Json.read(line.getBytes(UTF_8), Order.class);
        rogue.forge(Url.parse(order.url()), order.body(), order.headers().toArray(String[]::new));
        System.out.println("ready");
      }
    }
  }
}
