package squirrel.agent.share;

import java.io.IOException;
import java.util.Optional;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpMethod;
import org.jspecify.annotations.Nullable;
import squirrel.agent.http.Answer;
import squirrel.agent.http.Call;
import squirrel.agent.http.Fetcher;
import squirrel.agent.rules.Invalidation;
import squirrel.agent.share.rules.Ways;
import squirrel.agent.verify.Need;
import squirrel.agent.verify.PeerHeaders;

/** What the proxy calls: the cache, with the group and the origin behind it. */
public final class Gateway implements Fetcher {
  private final Machine machine;
  private final Supplier<@Nullable Group> current;

  Gateway(Machine machine, Supplier<@Nullable Group> current) {
    this.machine = machine;
    this.current = current;
  }

  @Override
  public Answer fetch(Call asked) throws IOException {
    Call call = Ways.markRelease(asked, machine.sites().get());
    Group group = current.get();
    Optional<Answer> part = group == null ? Optional.empty() : PeerRange.answer(group, call);
    Answer answer =
        part.isPresent()
            ? part.get()
            : machine.cache().serve(call, new UserSource(machine, group, call));
    if (group != null && !HttpMethod.GET.is(call.method())) {
      Invalidation.targets(call, answer.status(), answer.headers())
          .forEach(url -> machine.experience().changed(url.key()));
    }
    return deliver(call, group, answer);
  }

  @Override
  public @Nullable Answer fetchAtOnce(Call asked) {
    Call call = Ways.markRelease(asked, machine.sites().get());
    Group group = current.get();
    Answer answer = machine.cache().serveAtOnce(call, new UserSource(machine, group, call));
    return answer == null ? null : deliver(call, group, answer);
  }

  private Answer deliver(Call call, @Nullable Group group, Answer answer) {
    if (answer.vouched() || group == null) {
      return answer;
    }
    group.auditor().perhapsSample(call);
    return Need.isFromPage(call)
        ? answer.withHeaders(PeerHeaders.unvouched(answer.headers(), Need.of(machine.mode(), call)))
        : answer;
  }
}
