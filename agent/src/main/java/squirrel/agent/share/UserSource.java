package squirrel.agent.share;

import java.io.IOException;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import squirrel.agent.cache.Found;
import squirrel.agent.cache.Source;
import squirrel.agent.http.Call;
import squirrel.agent.http.Provenance;
import squirrel.agent.http.Reply;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.rules.ShareReason;
import squirrel.agent.share.rules.Way;
import squirrel.agent.share.rules.Ways;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Head;
import squirrel.agent.verify.Need;
import squirrel.agent.verify.Seals;

/**
 * The cache's source for one request of this node's user. It works out no more than a hit needs.
 */
final class UserSource implements Source {
  private final Machine machine;
  private final @Nullable Group group;
  private final Call request;
  private volatile Requester.Sequel sequel = Requester.Sequel.NONE;

  UserSource(Machine machine, @Nullable Group group, Call request) {
    this.machine = machine;
    this.group = group;
    this.request = request;
  }

  @Override
  public Found fetch(Call call, @Nullable Entry stale) throws IOException {
    // A fetch that the cache repeats never became anything.
    settle(null);
    Way way = Ways.of(request, machine.sites().get());
    Requester.Fetched fetched;
    if (way instanceof Way.Local local) {
      return OwnFetch.privately(machine, call, stale, local.reason());
    } else if (group == null || way instanceof Way.Pass) {
      return OwnFetch.privately(machine, call, stale, ShareReason.NO_GROUP);
    } else if (way instanceof Way.Shared shared) {
      fetched = new Requester(group).shared(call, shared, stale);
    } else {
      fetched = new Requester(group).byContent(call, stale);
    }
    sequel = fetched.sequel();
    return fetched.found();
  }

  @Override
  public Reply pass(Call call) throws IOException {
    return machine.origin().fetch(call);
  }

  /**
   * A copy that nothing vouches for is used only for a request that could have had it from a peer,
   * and only once this node's user has asked for it: until then it is only held for the group.
   */
  @Override
  public boolean accepts(Head head) {
    Provenance provenance = head.provenance();
    if (provenance.vouched()) {
      // One that only its URL vouches for has lost its type, which a page cannot do without.
      return provenance.seal().isEmpty() || !Need.isFromPage(request);
    }
    if (group == null || head.url() == null) {
      return false;
    }
    Need need = Need.of(machine.mode(), request);
    return need != Need.VOUCHED
        && (need != Need.DOWNLOAD || Seals.isFitForDownload(provenance))
        && (need == Need.SIGNED || head.status() == HttpStatus.OK_200)
        && Ways.of(request, machine.sites().get()) instanceof Way.Shared
        && group.copies().isInGoodStanding(provenance);
  }

  @Override
  public HttpFields selecting(Call call) {
    return Form.of(call.headers()).map(Form::headers).orElse(call.headers());
  }

  @Override
  public void settled(Found found) {
    settle(found);
  }

  private void settle(@Nullable Found found) {
    Requester.Sequel due = sequel;
    sequel = Requester.Sequel.NONE;
    due.settled(found);
  }
}
