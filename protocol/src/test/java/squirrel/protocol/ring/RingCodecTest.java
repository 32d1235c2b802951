package squirrel.protocol.ring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.id.ObjectId;

class RingCodecTest {
  private static final NodeId ID = new NodeId(1, 2);
  private static final Peer PEER = new Peer(ID, "::1", 7381);

  static List<RingMessage> messages() {
    return List.of(
        new RingMessage.Greeting(List.of(PEER), List.of(ID)),
        new RingMessage.Welcome(List.of(PEER), true),
        new RingMessage.RouteQuery(new ObjectId(3, 4), List.of(ID), List.of(ID), true),
        new RingMessage.Located(List.of(PEER), ID, ID, List.of(PEER)),
        new RingMessage.NoRoute(),
        new RingMessage.Farewell(),
        new RingMessage.Goodbye());
  }

  @ParameterizedTest
  @MethodSource("messages")
  void everyMessageSurvivesTheWire(RingMessage message) throws IOException {
    assertThat(RingCodec.decode(RingCodec.encode(message), RingMessage.class)).isEqualTo(message);
  }

  @Test
  void versionOneIsReadAsWrittenAndUnknownFieldsAreIgnored() throws IOException {
    String json =
        "{'type':'welcome','peers':[{'id':'"
            + ID
            + "','host':'::1','port':7381,'new':1}],'holds_you':true,'newer':[]}";
    assertThat(RingCodec.decode(bytes(json), RingMessage.class))
        .isEqualTo(new RingMessage.Welcome(List.of(PEER), true));
  }

  @Test
  void theLargestMessageThatANodeCanMakeFitsTheLimit() throws IOException {
    Peer longest = new Peer(ID, "ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255", 65535);
    var message =
        new RingMessage.Located(
            Collections.nCopies(RingMessage.MAX_HOPS, longest),
            ID,
            ID,
            Collections.nCopies(RingMessage.MAX_PEERS, longest));
    assertThat(RingCodec.decode(RingCodec.encode(message), RingMessage.class)).isEqualTo(message);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "null",
        "[]",
        "7",
        "{}",
        "{'type':'novel'}",
        "{'type':'goodbye'}",
        "{'type':'route'}",
        "{'type':'farewell'} x",
        "{'type':'greeting','leaves':[null]}",
        "{'type':'greeting','lost':['12']}",
        "{'type':'greeting','leaves':[{'id':'ID','host':'printer.test','port':1}]}",
        "{'type':'greeting','leaves':[{'id':'ID','host':'fe80::1%lo','port':1}]}",
        "{'type':'greeting','leaves':[{'id':'ID','host':'\u0967.0.0.1','port':1}]}",
        "{'type':'greeting','leaves':[{'id':'ID','host':'::1','port':65536}]}"
      })
  void aMalformedQueryIsRefused(String json) {
    assertThatIOException()
        .isThrownBy(
            () ->
                RingCodec.decode(
                    bytes(json.replace("ID", ID.toString())), RingMessage.Query.class));
  }

  @Test
  void limitsOfSizeLengthAndDepthHold() {
    String tooMany = String.join(",", Collections.nCopies(LeafSet.SIZE + 1, "'" + ID + "'"));
    for (String fields :
        List.of(
            "'lost':[" + tooMany + "]",
            "'pad':'" + "x".repeat(RingCodec.MAX_BYTES) + "'",
            "'deep':" + "[".repeat(99) + "]".repeat(99))) {
      assertThatIOException()
          .isThrownBy(
              () ->
                  RingCodec.decode(bytes("{'type':'greeting'," + fields + "}"), RingMessage.class));
    }
  }

  @Property(tries = 5000, seed = "5")
  void damagedMessagesAreReadOrRefusedAndNothingElse(@ForAll long seed) {
    Random random = new Random(seed);
    List<String> scraps =
        List.of(
            "null", "[]", "{}", "\"\"", "-1", "1e999", "true", ",", ":", "\"", "%", "[null]", "");
    StringBuilder text =
        new StringBuilder(new String(RingCodec.encode(messages().get(random.nextInt(4))), UTF_8));
    List<MatchResult> tokens =
        Pattern.compile("\"[^\"]*\"|\\w+|\\[[^\\[]*]|.")
            .matcher(text.toString())
            .results()
            .toList();
    MatchResult token = tokens.get(random.nextInt(tokens.size()));
    byte[] damaged =
        text.replace(token.start(), token.end(), scraps.get(random.nextInt(scraps.size())))
            .toString()
            .getBytes(UTF_8);
    if (random.nextInt(3) == 0) {
      damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
    }
    Throwable failure =
        catchThrowable(() -> RingCodec.encode(RingCodec.decode(damaged, RingMessage.class)));
    assertThat(failure == null || failure instanceof IOException).as("%s", failure).isTrue();
  }

  private static byte[] bytes(String json) {
    return json.replace('\'', '"').getBytes(UTF_8);
  }
}
