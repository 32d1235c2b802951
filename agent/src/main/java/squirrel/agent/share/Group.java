package squirrel.agent.share;

import squirrel.agent.keys.Member;
import squirrel.agent.overlay.Overlay;
import squirrel.agent.overlay.PeerService;
import squirrel.agent.overlay.RingListener;
import squirrel.agent.share.wire.Link;
import squirrel.agent.verify.Seals;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.ring.Peer;

/** The parts of sharing that last as long as this node is on one ring. */
record Group(
    Machine machine,
    Workers workers,
    Link link,
    Copies copies,
    Customs customs,
    Downloads downloads,
    Directories directories,
    Mirrors mirrors,
    Announcer announcer,
    Heir heir,
    HomeDesk desk,
    Holder holder,
    Drops drops,
    Auditor auditor,
    HandOver handOver,
    Spreading spreading)
    implements RingListener {
  @Override
  public void joined(Peer peer) {
    heir.joined(peer);
    handOver.joined(peer);
  }

  @Override
  public void left(NodeId member) {
    heir.left(member);
    handOver.left(member);
    spreading.left(member);
  }

  /** Wires the parts. {@code service} answers this node's calls on itself. */
  static Group join(Machine machine, Overlay overlay, Member member, PeerService service) {
    Workers workers = Workers.start();
    Seals seals = new Seals(member);
    Link link =
        new Link(
            overlay,
            service,
            () -> machine.settings().get().peers().patience(),
            machine.conduct(),
            workers.timer());
    Copies copies = new Copies(machine, seals);
    Customs customs = new Customs(machine, seals, copies);
    Downloads downloads = new Downloads();
    Directories directories = new Directories(machine);
    Mirrors mirrors = new Mirrors(machine, link);
    Announcer announcer = new Announcer(copies, link, downloads, workers);
    Errand errand = new Errand(machine, copies, mirrors, downloads, announcer);
    Heir heir =
        new Heir(machine, overlay, link, copies, customs, directories, downloads, workers.pulls());
    Preloads preloads = new Preloads(machine.clock());
    Drops drops =
        new Drops(
            machine, directories, preloads, link, new Notices(overlay, link, workers.notices()));
    Preloader preloader =
        new Preloader(machine, link, copies, customs, downloads, preloads, workers.preloads());
    Spreading spreading =
        new Spreading(
            new Crowding(machine, link, copies, drops, workers.errands()),
            new Chunks(machine, link, copies, customs, workers.chunks()),
            new Neighbours(machine, overlay, link, workers.errands()),
            new Pages(machine, preloader, workers),
            preloader);
    return new Group(
        machine,
        workers,
        link,
        copies,
        customs,
        downloads,
        directories,
        mirrors,
        announcer,
        heir,
        new HomeDesk(machine, copies, directories, downloads, errand, heir, link),
        new Holder(machine, copies, downloads, errand, new Sender(machine, copies)),
        drops,
        new Auditor(machine, copies, downloads, drops, workers.audits()),
        new HandOver(machine, overlay, link, directories, announcer, workers),
        spreading);
  }
}
