package squirrel.agent.members.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.type.TypeReference;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import squirrel.agent.config.Folders;
import squirrel.agent.config.Settings;
import squirrel.agent.config.Sites;
import squirrel.agent.internal.MemberNames;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.keys.GroupFile;
import squirrel.agent.keys.Member;
import squirrel.agent.keys.internal.Signed;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.wire.Json;

/** Members that exchange rosters directly, without a network. */
class RosterTest {
  @TempDir Path folder;
  private GroupCode code;
  private Node founder;
  private Node keeper;
  private Node plain;

  private final class Node {
    final Folders folders;
    final Member member;
    final NodeId id;
    Members members;
    RosterExchange exchange;
    int refused;

    Node(String name, NodeId... named) throws IOException {
      folders = Folders.under(folder.resolve(name)).create();
      member = Member.open(folders.keys(), code);
      id = member.id();
      open(named);
      members.profiles().setOwn(name, 10, System.currentTimeMillis());
    }

    void open(NodeId... named) throws IOException {
      members = new Members(folders, member, code, Set.of(named), InstantSource.system());
      exchange = new RosterExchange(members, () -> refused++, () -> {});
    }

    void meet(Node other) throws IOException {
      exchange.with(
          other.id,
          new RosterExchange.Progress(),
          call -> wire(other.exchange.answer(id, wire(call))));
    }

    void hear(Signed list) throws IOException {
      exchange.answer(stranger(0), new RosterMessage(1, null, Map.of(), list, List.of(), 0));
    }

    Standing sees(NodeId other) {
      return members.roster().standing(other);
    }

    Signed ownList() {
      return members.roster().lists().stream()
          .filter(list -> list.signer().equals(id))
          .findFirst()
          .orElseThrow()
          .signed();
    }

    MemberList list() {
      return new MemberList(members, Set.of(), Instant.now());
    }
  }

  private static RosterMessage wire(RosterMessage message) throws IOException {
    byte[] json = Json.write(message);
    assertThat(json.length).isLessThan(RosterMessage.MAX_BYTES);
    return Json.read(json, RosterMessage.class);
  }

  private static NodeId stranger(int number) {
    return new NodeId(7, number);
  }

  @BeforeEach
  void found() throws IOException {
    Path keys = Folders.under(folder.resolve("founder")).create().keys();
    code = new GroupFile(keys).found(Member.nodeId(keys));
    founder = new Node("founder");
    keeper = new Node("keeper");
    plain = new Node("plain");
    founder.members.store().approve(keeper.id, true);
    founder.meet(keeper);
    plain.meet(keeper);
  }

  @Test
  void theCodeKeepsItsFormAndNamesOneFounder() throws IOException {
    String proof = new GroupFile(founder.folders.keys()).founding().orElseThrow();
    assertThat(GroupCode.parse(code.text()).founder(proof)).contains(founder.id);
    assertThat(code.founder(plain.id + proof.substring(32))).isEmpty();
    assertThat(GroupCode.generate().founder(proof)).isEmpty();
    assertThat(List.of(founder.id, keeper.id, plain.id).stream().map(plain::sees))
        .containsExactly(Standing.FOUNDER, Standing.KEEPER, Standing.WAITING);
  }

  @Test
  void keepersThatWerePartedEndWithOneRosterInWhichRemovalsHold() throws IOException {
    Random random = new Random(17);
    Set<NodeId> removed = new HashSet<>();
    for (int round = 0; round < 10; round++) {
      for (int change = 0; change < 6; change++) {
        Node by = random.nextBoolean() ? founder : keeper;
        NodeId member = stranger(random.nextInt(25));
        if (random.nextInt(3) == 0) {
          by.members.store().remove(member);
          removed.add(member);
        } else if (by.sees(member) != Standing.REMOVED) {
          by.members.store().approve(member, false);
        }
        by.members
            .store()
            .choose(
                Map.of(
                    Roster.SITE + "s" + random.nextInt(4) + ".test",
                    random.nextBoolean() ? Roster.YES : ""));
      }
      List<Node> order = new ArrayList<>(List.of(founder, keeper));
      Collections.shuffle(order, random);
      plain.meet(order.get(0));
      order.get(1).meet(plain);
      plain.meet(order.get(0));

      for (Node node : List.of(keeper, plain)) {
        assertThat(node.members.roster().removed()).isEqualTo(removed);
        assertThat(node.members.roster().approved())
            .isEqualTo(founder.members.roster().approved())
            .noneMatch(removed::contains);
        assertThat(node.members.roster().sites()).isEqualTo(founder.members.roster().sites());
      }
    }
    assertThat(founder.refused + keeper.refused + plain.refused).isZero();
  }

  @Test
  void removingAKeeperVoidsItsApprovalsAndKeepsItsRemovalsAndChoices() throws IOException {
    keeper.members.store().approve(stranger(1), false);
    keeper.members.store().remove(stranger(2));
    keeper.members.store().choose(Map.of(Roster.CLOSED, Roster.YES));
    keeper.meet(founder);
    founder.members.store().remove(keeper.id);
    plain.meet(founder);
    keeper.members.store().remove(plain.id);
    plain.hear(keeper.ownList());

    assertThat(Stream.of(keeper.id, stranger(1), stranger(2), plain.id).map(plain::sees))
        .containsExactly(Standing.REMOVED, Standing.WAITING, Standing.REMOVED, Standing.WAITING);
    assertThat(plain.members.roster().admits(stranger(3))).as("a new key").isFalse();
    assertThat(plain.refused).isEqualTo(1);
  }

  @Test
  void onlyKeepersDecideAndOnlyTheFounderAboutKeepers() throws IOException {
    assertThatThrownBy(() -> plain.members.store().approve(plain.id, false))
        .hasMessageContaining("Only a keeper");
    assertThatThrownBy(() -> keeper.members.store().approve(plain.id, true))
        .hasMessageContaining("founder can appoint");
    assertThatThrownBy(() -> keeper.members.store().remove(founder.id))
        .hasMessageContaining("cannot be removed");
    founder.members.store().remove(stranger(1));
    assertThatThrownBy(() -> founder.members.store().approve(stranger(1), false))
        .hasMessageContaining("permanent");

    KeeperList coup =
        KeeperList.empty(keeper.member.groupHash())
            .approving(stranger(2), true)
            .removing(Set.of(founder.id))
            .next(1);
    plain.hear(KeeperList.KIND.sign(keeper.member, coup).signed());
    assertThat(Stream.of(founder.id, stranger(2)).map(plain::sees))
        .containsExactly(Standing.FOUNDER, Standing.APPROVED);
  }

  @Test
  void aListThatIsForgedOlderOversizedOrAnotherGroupsIsRefusedAndCounted() throws IOException {
    Signed older = founder.ownList();
    founder.members.store().remove(stranger(1));
    plain.meet(founder);
    Signed real = founder.ownList();
    KeeperList mine =
        KeeperList.empty(plain.member.groupHash())
            .approving(plain.id, true)
            .next(System.currentTimeMillis() + 1000);
    Map<String, Object> oversized = Json.MAPPER.convertValue(mine, new TypeReference<>() {});
    oversized.put(
        "removed",
        IntStream.rangeClosed(0, KeeperList.MAX_MEMBERS).mapToObj(RosterTest::stranger).toList());

    List<Signed> bad =
        List.of(
            older,
            KeeperList.KIND.sign(plain.member, mine).signed(),
            new Signed(Json.write(mine), real.certificate(), real.signature()),
            KeeperList.KIND
                .sign(
                    founder.member,
                    KeeperList.empty("another").approving(plain.id, true).next(mine.sequence()))
                .signed(),
            new Signed.Kind<>(KeeperList.KIND.label(), Object.class, Integer.MAX_VALUE)
                .sign(founder.member, oversized)
                .signed());
    for (Signed list : bad) {
      plain.hear(list);
    }

    assertThat(plain.refused).isEqualTo(bad.size());
    assertThat(Stream.of(plain.id, stranger(1)).map(plain::sees))
        .containsExactly(Standing.WAITING, Standing.REMOVED);
  }

  @Test
  void theLargestListAndManyNamesTravelAndOutlastARestart() throws IOException {
    Set<NodeId> many =
        IntStream.range(0, KeeperList.MAX_MEMBERS)
            .mapToObj(RosterTest::stranger)
            .collect(Collectors.toSet());
    String group = keeper.member.groupHash();
    keeper.hear(
        KeeperList.KIND
            .sign(keeper.member, new KeeperList(group, 1, many, Set.of(), Set.of(), Map.of()))
            .signed());
    for (int number = 0; number < Profiles.PAGE + 5; number++) {
      Member other = Member.ephemeral(code);
      keeper
          .members
          .profiles()
          .hear(
              Profile.KIND
                  .sign(
                      other,
                      new Profile(group, other.id(), System.currentTimeMillis(), "pc" + number, 1))
                  .signed());
    }
    plain.meet(keeper);
    plain.members.save();
    plain.open();

    assertThat(plain.members.roster().approved())
        .containsAll(Set.of(stranger(0), stranger(9_999)))
        .hasSize(many.size() + 2);
    assertThat(plain.list().summary(Sites.of(Settings.defaults()), List.of(), 100).saved())
        .isEqualTo(new MemberList.Saved(100 + 20 + Profiles.PAGE + 5, Profiles.PAGE + 8));
    assertThatThrownBy(() -> keeper.members.store().approve(plain.id, false))
        .hasMessageContaining("10000 members at most");
  }

  @Test
  void anAdministratorsKeeperNeedsNoFounder() throws IOException {
    code = GroupCode.generate();
    Node admin = new Node("admin");
    assertThatThrownBy(() -> admin.members.store().approve(stranger(1), false))
        .hasMessageContaining("admin.keepers");
    admin.members.store().follow(Set.of(admin.id));
    admin.members.store().approve(stranger(1), false);
    Node managed = new Node("managed", admin.id);
    Node guest = new Node("guest");
    managed.meet(admin);
    guest.meet(admin);

    assertThat(managed.sees(stranger(1))).isEqualTo(Standing.APPROVED);
    assertThat(guest.sees(stranger(1))).isEqualTo(Standing.MEMBER);
    assertThat(guest.members.name(managed.id)).contains("managed");
  }

  @Test
  void aMemberGoesByItsNameOrTheStartOfItsIdUnlessTwoDo() throws IOException {
    MemberList list = keeper.list();
    for (String typed :
        List.of(
            " PLAIN ",
            plain.id.hex().substring(0, 8),
            MemberNames.fingerprint(plain.id.hex()),
            MemberNames.label(plain.id.hex(), "plain"))) {
      assertThat(list.find(typed).id()).as(typed).isEqualTo(plain.id);
    }
    assertThatThrownBy(() -> list.find("nobody")).hasMessageContaining("No member goes by");

    Node twin = new Node("twin");
    twin.members.profiles().setOwn("pla\u202ein\u0007\n", 0, System.currentTimeMillis());
    twin.meet(keeper);
    assertThat(keeper.members.name(twin.id)).contains("plain");
    assertThatThrownBy(() -> keeper.list().find("plain"))
        .hasMessageContainingAll("2 members", twin.id.hex(), plain.id.hex());

    Profile renamed = new Profile(twin.member.groupHash(), plain.id, Long.MAX_VALUE, "intruder", 0);
    assertThat(keeper.members.profiles().hear(Profile.KIND.sign(twin.member, renamed).signed()))
        .isFalse();
  }

  @Test
  void somebodyWhoIsShutOutGivesANameAndLearnsNone() throws IOException {
    founder.members.store().choose(Map.of(Roster.CLOSED, Roster.YES));
    Node newcomer = new Node("newcomer");
    newcomer.meet(founder);

    assertThat(founder.members.name(newcomer.id)).contains("newcomer");
    assertThat(newcomer.members.name(founder.id)).isEmpty();
    assertThat(newcomer.members.dealsWith(founder.id)).isFalse();
  }

  @Test
  void aStoredRosterThatIsNewerOrDamagedIsRefusedByName() throws IOException {
    Path file = plain.folders.state().resolve("roster.json");
    Files.writeString(file, "{\"format\": 2}");
    assertThatThrownBy(plain::open).hasMessageContainingAll("roster.json", "newer Squirrel");
    Files.writeString(file, "{\"format\": 1, \"gro");
    assertThatThrownBy(plain::open).hasMessageContainingAll("roster.json", "damaged");
  }
}
