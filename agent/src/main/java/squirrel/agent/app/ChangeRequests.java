package squirrel.agent.app;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import squirrel.agent.config.Folders;
import squirrel.agent.config.SettingsFiles;
import squirrel.agent.config.SiteEdits;
import squirrel.agent.config.SiteName;
import squirrel.agent.control.ControlException;
import squirrel.agent.control.ControlHandler;
import squirrel.agent.control.ControlRequest;
import squirrel.agent.keys.GroupCode;
import squirrel.agent.members.internal.MemberRequests;
import squirrel.agent.share.Sharing;
import squirrel.protocol.id.NodeId;

/** The control requests that change the group, the sites, a setting or the blocked members. */
final class ChangeRequests {
  /** A browser has no business with the rest, such as the roots that the agent trusts. */
  private static final Set<String> BROWSER_SETTINGS =
      Set.of(
          "cache.size",
          "verify.mode",
          "peers.upload_rate",
          "sites.reach",
          "sites.follow_group",
          "peers.name");

  private final Folders folders;
  private final SettingsFiles files;
  private final Reloader reloader;
  private final Sharing sharing;

  private final LiveSettings live;
  private final RingMembership membership;

  ChangeRequests(
      Folders folders,
      Reloader reloader,
      Sharing sharing,
      LiveSettings live,
      RingMembership membership) {
    this.live = live;
    this.membership = membership;
    this.folders = folders;
    this.files = new SettingsFiles(folders);
    this.reloader = reloader;
    this.sharing = sharing;
  }

  Map<String, ControlHandler> handlers() {
    Map<String, ControlHandler> handlers = new HashMap<>();
    MemberRequests.TYPES.forEach(
        type -> handlers.put(type, request -> membership.answer(type, request.fields())));
    handlers.put("group.sites.add", applied(this::addForGroup));
    handlers.put("never.add", applied(request -> editNever(request, true)));
    handlers.put("never.remove", applied(request -> editNever(request, false)));
    handlers.putAll(
        Map.of(
            "reload",
            applied(request -> Map.of()),
            "group.create",
            applied(request -> Map.of("code", groups().create().text())),
            "group.join",
            applied(this::join),
            "group.leave",
            applied(request -> Map.of("left", groups().leave())),
            "group.code",
            request -> Map.of("code", groups().invitation().text()),
            "sites.add",
            applied(request -> editSites(request, true)),
            "sites.remove",
            applied(request -> editSites(request, false)),
            "settings.set",
            applied(this::set),
            "peers.block",
            request -> block(request, true),
            "peers.unblock",
            request -> block(request, false)));
    return handlers;
  }

  /** Makes a change to the files take effect before its answer. */
  private ControlHandler applied(ControlHandler change) {
    return request -> {
      Object result = change.handle(request);
      reloader.reload();
      return result;
    };
  }

  private Groups groups() {
    return new Groups(folders, files.load());
  }

  private Object join(ControlRequest request) throws IOException {
    groups().join(GroupCode.parse(request.text("code")));
    return Map.of();
  }

  private Object editSites(ControlRequest request, boolean add) throws IOException {
    String site = SiteName.parse(request.text("site"));
    List<String> one = List.of(site);
    files.change(
        now ->
            SiteEdits.of(
                now.settings(), add ? one : List.of(), add ? List.of() : one, live.offered()));
    return Map.of("site", site);
  }

  /** The keeper takes the site too. */
  private Object addForGroup(ControlRequest request) throws IOException {
    Object answer = membership.answer("group.sites.add", request.fields());
    editSites(request, true);
    return answer;
  }

  private Object editNever(ControlRequest request, boolean add) throws IOException {
    String site = SiteName.domain(request.text("site"));
    files.change(now -> SiteEdits.never(now.settings(), site, add));
    return Map.of("site", site);
  }

  private Object set(ControlRequest request) throws IOException {
    String key = request.text("key");
    if (!BROWSER_SETTINGS.contains(key)) {
      throw new ControlException(
          ControlException.Code.INVALID,
          "That setting can be changed only in " + folders.configFile() + ".");
    }
    files.change(Map.of(key, SettingsFiles.typed(key, request.text("value"))));
    return Map.of();
  }

  private Object block(ControlRequest request, boolean block) throws IOException {
    String typed = request.text("node").strip();
    NodeId node =
        membership.list().map(list -> list.find(typed).id()).orElseGet(() -> NodeId.parse(typed));
    boolean changed = true;
    if (block) {
      sharing.block(node);
    } else {
      changed = sharing.unblock(node);
    }
    return Map.of("node", node, "changed", changed);
  }
}
