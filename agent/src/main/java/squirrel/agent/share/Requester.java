package squirrel.agent.share;

import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.Found;
import squirrel.agent.http.Call;
import squirrel.agent.http.Outcome;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reply;
import squirrel.agent.rules.Storability;
import squirrel.agent.share.rules.Demand;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.rules.Way;
import squirrel.agent.store.Entry;
import squirrel.agent.verify.Need;
import squirrel.protocol.id.ObjectKey;

/**
 * This node as a requester: what it does when its cache lacks an object that the group may have.
 */
final class Requester {
  private final Group group;
  private final Machine machine;
  private final OwnFetch own;

  Requester(Group group) {
    this.group = group;
    this.machine = group.machine();
    this.own = new OwnFetch(machine, group.mirrors());
  }

  /** What to do once the cache has stored a reply or not. */
  interface Sequel {
    Sequel NONE = found -> {};

    /** Takes what the reply became; null if the cache threw it away. */
    void settled(@Nullable Found found);
  }

  /** A reply for the cache. */
  record Fetched(Found found, Sequel sequel) {}

  Fetched shared(Call call, Way.Shared way, @Nullable Entry stale) throws IOException {
    ObjectKey key = call.url().key();
    Optional<ShareReason> refusal = machine.experience().refusal(key, way.form());
    // Unless the name is resolved first, a member could plant a copy of http://intranet/.
    if (refusal.isEmpty() && !way.listed() && !machine.origin().permitted(call.url().host())) {
      refusal = Optional.of(ShareReason.PRIVATE_ADDRESS);
    }
    if (refusal.isPresent()) {
      return new Fetched(OwnFetch.privately(machine, call, stale, refusal.get()), Sequel.NONE);
    }
    Demand asked = stale == null ? Demand.of(call) : Demand.pastCopy(call);
    Demand demand = machine.experience().takeChanged(key) ? Demand.RELOAD : asked;
    Wanted wanted = Wanted.of(call, key, way, Need.of(machine.mode(), call), demand, stale);
    Downloads.Download download = group.downloads().begin(key);
    try {
      group.spreading().pages().requested(wanted);

      Lookup lookup = new Lookup(group, wanted);
      Found found = lookup.run().orElse(null);
      if (found == null) {
        download.goesToOrigin();
        found = own.forGroup(wanted, lookup.whyNot());
      }
      return new Fetched(found, settled -> settle(wanted, download, settled));
    } catch (IOException | RuntimeException e) {
      settle(wanted, download, null);
      throw e;
    }
  }

  /**
   * For a secret link: the origin gives the headers and the hash, and the group may give the bytes.
   */
  Fetched byContent(Call call, @Nullable Entry stale) throws IOException {
    Mirrors mirrors = group.mirrors();
    if (stale == null) {
      Optional<Found> found =
          new Witness(
                  machine,
                  call,
                  reply -> Storability.ofResponse(call, reply.status(), reply.headers()).isEmpty())
              .headersIfPromising()
              .flatMap(
                  origin ->
                      mirrors.under(call.url(), origin, Provenance.LOCAL, group.link().budget()));
      if (found.isPresent()) {
        return new Fetched(found.get(), this::publish);
      }
    }
    Reply reply = machine.origin().fetch(call);
    if (!reply.permitted()
        || Storability.ofResponse(call, reply.status(), reply.headers()).isPresent()) {
      return new Fetched(
          new Found.Passed(
              reply,
              Outcome.forwarded(
                  Outcome.Forward.MISS, reply.permitted() ? null : ShareReason.PRIVATE_ADDRESS)),
          Sequel.NONE);
    }
    return new Fetched(
        mirrors.orFromGroup(call.url(), reply, ShareReason.SECRET_LINK), this::publish);
  }

  private void settle(Wanted wanted, Downloads.Download download, @Nullable Found found) {
    download.settle(found);
    group.announcer().settled(wanted.want(), found);
    group.spreading().pages().settled(wanted, found);
  }

  private void publish(@Nullable Found found) {
    if (found instanceof Found.Writing writing) {
      writing
          .write()
          .done()
          .thenAcceptAsync(
              entry -> {
                if (Mirrors.isNamedByHash(entry)) {
                  group.announcer().offer(group.mirrors().publish(entry));
                }
              },
              group.workers().errands());
    }
  }
}
