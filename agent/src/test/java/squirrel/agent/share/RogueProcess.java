package squirrel.agent.share;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.List;
import squirrel.agent.config.Settings;
import squirrel.agent.http.Url;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.share.rules.Form;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.wire.Json;

/**
 * A {@link Rogue} for the browser tests. Its arguments are a group's code and a member's address.
 * It prints its id, and then carries out each line of JSON on its input, until that ends.
 */
public final class RogueProcess {
  /**
   * Either starts more identities, whose ids are printed, or has all of them serve a body.
   *
   * @param witnesses the identities, by number, that say that they read it from the origin
   * @param replay what an honest member signed, to be added to their word
   */
  private record Order(
      int identities,
      String url,
      byte[] body,
      List<String> headers,
      List<Integer> witnesses,
      Replay replay) {}

  private record Replay(NodeId holder, String url, Form.Accept accept) {}

  private RogueProcess() {}

  public static void main(String[] args) throws IOException {
    Settings settings =
        Settings.parse(
            "[peers]\naddress = '127.0.0.1'\nport = 0\nmdns = false\nseeds = ['" + args[1] + "']");
    GroupCode code = GroupCode.parse(args[0]);
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    List<Rogue> rogues = new ArrayList<>(List.of(new Rogue(code, settings)));
    System.out.println("ready " + rogues.get(0).id());
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      Order order = Json.read(line.getBytes(UTF_8), Order.class);
      List<String> started = new ArrayList<>();
      while (started.size() < order.identities()) {
        rogues.add(new Rogue(code, settings));
        started.add(rogues.get(rogues.size() - 1).id().hex());
      }
      if (started.isEmpty()) {
        serve(order, rogues);
      }
      System.out.println("ready " + String.join(",", started));
    }
    rogues.forEach(Rogue::close);
  }

  private static void serve(Order order, List<Rogue> rogues) throws IOException {
    Url url = Url.parse(order.url());
    String[] headers = order.headers().toArray(String[]::new);
    List<Signed> statements = new ArrayList<>();
    for (int number : requireNonNullElse(order.witnesses(), List.<Integer>of())) {
      statements.add(rogues.get(number).witness(url, order.body(), headers));
    }
    Replay replay = order.replay();
    if (replay != null) {
      statements.addAll(
          rogues
              .get(0)
              .signedBy(
                  replay.holder(),
                  Url.parse(replay.url()),
                  new Form(replay.accept(), false, false)));
    }
    rogues.forEach(rogue -> rogue.forge(url, order.body(), statements, headers));
  }
}
