package squirrel.agent.discovery;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import squirrel.protocol.id.NodeId;

/**
 * A member's mDNS instance name, {@code v1-GROUP-NODE}. All that a listener needs is in the name,
 * because the first answer often comes without its TXT record.
 *
 * @param group the first 16 digits of the group's hash
 */
record ServiceName(int version, String group, NodeId node) {
  static final int VERSION = 1;

  private static final int GROUP_DIGITS = 16;

  /** After a restart mDNS may find the old record, and add a suffix such as " (2)". */
  private static final Pattern FORM =
      Pattern.compile("v(\\d{1,4})-([0-9a-f]{16})-([0-9a-f]{32})(?: \\(\\d{1,4}\\))?");

  static ServiceName of(String groupHash, NodeId node) {
    return new ServiceName(VERSION, groupHash.substring(0, GROUP_DIGITS), node);
  }

  static Optional<ServiceName> parse(String text) {
    Matcher match = FORM.matcher(text);
    return match.matches()
        ? Optional.of(
            new ServiceName(
                Integer.parseInt(match.group(1)), match.group(2), NodeId.parse(match.group(3))))
        : Optional.empty();
  }

  /** Whether {@code other} is another member of this group that speaks this protocol. */
  boolean isFellow(ServiceName other) {
    return version == other.version && group.equals(other.group) && !node.equals(other.node);
  }

  @Override
  public String toString() {
    return "v" + version + "-" + group + "-" + node;
  }
}
