package squirrel.agent.verify;

import com.google.common.base.Ascii;
import com.google.common.util.concurrent.AtomicLongMap;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.members.internal.Roster;
import squirrel.protocol.id.NodeId;

/** Counts what peers have done wrong, and blocks those that this node has caught itself. */
public final class Conduct {
  private static final Logger LOG = LoggerFactory.getLogger(Conduct.class);

  private final Blocklist blocklist;
  private final AtomicLongMap<Fault> counts = AtomicLongMap.create();
  private final LongAdder samples = new LongAdder();
  private volatile Roster roster = Roster.NONE;

  public Conduct(Blocklist blocklist) {
    this.blocklist = blocklist;
  }

  /** Takes the group's roster, whenever it changes. */
  public void follow(Roster current) {
    roster = current;
  }

  /** By this node, or by the roster. */
  public boolean isBlocked(NodeId member) {
    return blocklist.contains(member) || !roster.admits(member);
  }

  /** Whether a member's word counts as that of a witness. */
  public boolean isApproved(NodeId member) {
    return roster.approved().contains(member) && !blocklist.contains(member);
  }

  /** Whether the group has the two approved members that any witnessing takes. */
  public boolean hasWitnesses() {
    return roster.approved().size() >= 2;
  }

  /** Counts a fault that cannot be laid at one member's door. */
  public void count(Fault fault) {
    counts.incrementAndGet(fault);
  }

  /** Counts a fault in what {@code sender} sent, and returns the exception to throw. */
  public BadCopyException refuse(BadCopyException failure, NodeId sender) {
    if (failure.fault().convictsSender()) {
      caught(sender, failure.fault());
    } else {
      count(failure.fault());
    }
    return failure;
  }

  public void caught(NodeId member, Fault fault) {
    count(fault);
    LOG.warn("No longer using member {}. {}", member, fault.sentence());
    try {
      blocklist.add(member, true);
    } catch (IOException e) {
      LOG.warn("Member {} is blocked only until the agent stops: {}", member, e.toString());
    }
  }

  public void countSample() {
    samples.increment();
  }

  /** How many copies have been compared with the origin's since the agent started. */
  public long samples() {
    return samples.sum();
  }

  /** How often each fault has been seen since the agent started, by its name in lower case. */
  public Map<String, Long> counts() {
    Map<String, Long> all = new LinkedHashMap<>();
    for (Fault fault : Fault.values()) {
      all.put(Ascii.toLowerCase(fault.name()), counts.get(fault));
    }
    return all;
  }
}
