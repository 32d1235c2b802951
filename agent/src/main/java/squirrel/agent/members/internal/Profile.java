package squirrel.agent.members.internal;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Longs;
import squirrel.agent.internal.MemberNames;
import squirrel.agent.keys.internal.Signed;
import squirrel.protocol.id.NodeId;

/**
 * What a member says of itself.
 *
 * @param time when it said so, in milliseconds by its own clock; it grows with each change
 * @param saved the bytes that its clients got without the uplink
 */
record Profile(String group, NodeId id, long time, String name, long saved) {
  static final Signed.Kind<Profile> KIND =
      new Signed.Kind<>("squirrel profile 1", Profile.class, 2048);

  /** A petabyte, so that no sum of totals overflows. */
  private static final long MAX_SAVED = 1_000_000_000_000_000L;

  Profile {
    requireNonNull(group, "group");
    requireNonNull(id, "id");
    name = MemberNames.clean(name);
    saved = Longs.constrainToRange(saved, 0, MAX_SAVED);
  }
}
