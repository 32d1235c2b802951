package squirrel.agent.members.internal;

import com.fasterxml.jackson.annotation.JsonValue;
import com.google.common.base.Ascii;

/** What the roster says of one member, in the order in which members are listed. */
public enum Standing {
  /** Started the group, or is named in the machine's settings. */
  FOUNDER,
  KEEPER,
  WAITING,
  APPROVED,
  /** The group has no keeper that is known here. */
  MEMBER,
  REMOVED;

  boolean isKeeper() {
    return this == FOUNDER || this == KEEPER;
  }

  @JsonValue
  public String token() {
    return Ascii.toLowerCase(name());
  }
}
