package squirrel.agent.members.internal;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import squirrel.agent.keys.Member;
import squirrel.agent.keys.internal.Signed;
import squirrel.protocol.id.NodeId;

/** The newest profile of each member, numbered in the order in which they were heard. */
final class Profiles {
  static final int MAX_PROFILES = 6_000;
  static final int PAGE = 200;

  /** Some of the profiles after a number, and the number of the last. */
  record Page(List<Signed> profiles, long last) {}

  private final Member self;
  private final RosterFile file;
  private final Predicate<NodeId> approved;
  private final NavigableMap<Long, Signed.Opened<Profile>> inOrder = new TreeMap<>();
  private final Map<NodeId, Long> numbers = new HashMap<>();
  private long last;
  private long lastSaved;

  Profiles(Member self, RosterFile file, Predicate<NodeId> approved) throws IOException {
    this.self = self;
    this.file = file;
    this.approved = approved;
    // They were checked when they came, and checking thousands again would delay the start.
    for (Signed signed : file.read().signed()) {
      Profile.KIND
          .unchecked(signed)
          .ifPresent(profile -> put(new Signed.Opened<>(signed, profile.id(), profile)));
    }
    lastSaved = last;
  }

  /** Signs this member's own profile anew. */
  synchronized void setOwn(String name, long saved, long nowMillis) {
    long time = Math.max(nowMillis, of(self.id()).map(own -> own.time() + 1).orElse(0L));
    put(Profile.KIND.sign(self, new Profile(self.groupHash(), self.id(), time, name, saved)));
  }

  /** Takes a profile that is newer and that its member signed. True if it brings a new name. */
  synchronized boolean hear(Signed signed) {
    Profile said = Profile.KIND.unchecked(signed).orElse(null);
    if (said == null || !said.group().equals(self.groupHash())) {
      return false;
    }
    Profile held = of(said.id()).orElse(null);
    if (held != null && held.time() >= said.time()) {
      return false;
    }
    Optional<Signed.Opened<Profile>> checked =
        Profile.KIND.open(self, signed).filter(opened -> opened.signer().equals(said.id()));
    checked.ifPresent(this::put);
    return checked.isPresent() && (held == null || !held.name().equals(said.name()));
  }

  synchronized Optional<Profile> of(NodeId member) {
    return signed(member).map(Signed.Opened::content);
  }

  synchronized Optional<Signed.Opened<Profile>> signed(NodeId member) {
    return Optional.ofNullable(numbers.get(member)).map(inOrder::get);
  }

  synchronized List<Profile> all() {
    return inOrder.values().stream().map(Signed.Opened::content).toList();
  }

  synchronized int size() {
    return numbers.size();
  }

  synchronized Page after(long number) {
    List<Map.Entry<Long, Signed.Opened<Profile>>> next =
        inOrder.tailMap(number, false).entrySet().stream().limit(PAGE).toList();
    return new Page(
        next.stream().map(entry -> entry.getValue().signed()).toList(),
        next.isEmpty() ? last : next.get(next.size() - 1).getKey());
  }

  synchronized void save() throws IOException {
    if (lastSaved != last) {
      lastSaved = last;
      file.write(null, inOrder.values());
    }
  }

  /** One code makes identities without end, so those that nobody approved give way first. */
  private void put(Signed.Opened<Profile> profile) {
    forget(profile.signer());
    if (numbers.size() >= MAX_PROFILES) {
      forget(
          inOrder.values().stream()
              .map(Signed.Opened::signer)
              .filter(approved.negate())
              .findFirst()
              .orElseGet(() -> inOrder.firstEntry().getValue().signer()));
    }
    inOrder.put(++last, profile);
    numbers.put(profile.signer(), last);
  }

  private void forget(NodeId member) {
    Optional.ofNullable(numbers.remove(member)).ifPresent(inOrder::remove);
  }
}
