package squirrel.agent.app;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import squirrel.agent.members.internal.MemberList;
import squirrel.agent.origin.SystemProxy;
import squirrel.agent.overlay.OverlayStatus;
import squirrel.agent.verify.Blocklist;
import squirrel.protocol.id.NodeId;

/**
 * The agent's state, as {@code squirrel status --json} and the extension get it. Only ever added
 * to.
 */
public record Status(
    String version,
    long pid,
    boolean onDemand,
    NodeId nodeId,
    int proxyPort,
    @Nullable Integer peerPort,
    @Nullable Integer metricsPort,
    @Nullable String group,
    List<OverlayStatus.LivePeer> peers,
    List<NodeId> leafSet,
    List<Blocklist.Blocked> blocked,
    Map<String, Long> refused,
    long sampled,
    int browsers,
    Set<String> sites,
    boolean plainHttp,
    Collection<String> directHosts,
    SystemProxy systemProxy,
    Totals bytes,
    Map<String, Long> requests,
    CacheUse cache,
    String verifyMode,
    long uploadRate,
    List<String> locked,
    List<Problem> problems,
    @Nullable OverlayStatus ring,
    String reach,
    boolean reachChosen,
    List<String> never,
    String name,
    boolean followGroup,
    MemberList.@Nullable Summary members) {

  /** The fields of release 0.1.0. */
  public Status(
      String version,
      long pid,
      boolean onDemand,
      NodeId nodeId,
      int proxyPort,
      @Nullable Integer peerPort,
      @Nullable Integer metricsPort,
      @Nullable String group,
      List<OverlayStatus.LivePeer> peers,
      List<NodeId> leafSet,
      List<Blocklist.Blocked> blocked,
      Map<String, Long> refused,
      long sampled,
      int browsers,
      Set<String> sites,
      boolean plainHttp,
      Collection<String> directHosts,
      SystemProxy systemProxy,
      Totals bytes,
      Map<String, Long> requests,
      CacheUse cache,
      String verifyMode,
      long uploadRate,
      List<String> locked,
      List<Problem> problems,
      @Nullable OverlayStatus ring) {
    this(
        version,
        pid,
        onDemand,
        nodeId,
        proxyPort,
        peerPort,
        metricsPort,
        group,
        peers,
        leafSet,
        blocked,
        refused,
        sampled,
        browsers,
        sites,
        plainHttp,
        directHosts,
        systemProxy,
        bytes,
        requests,
        cache,
        verifyMode,
        uploadRate,
        locked,
        problems,
        ring,
        "listed",
        false,
        List.of(),
        "",
        false,
        null);
  }

  /**
   * Bytes since counting began: sent to this user's clients, by their source, and sent to peers.
   */
  public record Totals(long local, long peer, long origin, long uploaded, long tunnelled) {
    /** The fields of release 0.1.0, which did not count what came down tunnels. */
    public Totals(long local, long peer, long origin, long uploaded) {
      this(local, peer, origin, uploaded, 0);
    }
  }

  /** Bytes on disk, their limit, and the entries that they hold. */
  public record CacheUse(long used, long size, long objects) {}

  /** Something that the user should know, with a code for programs and a sentence for people. */
  public record Problem(String code, String message) {}
}
