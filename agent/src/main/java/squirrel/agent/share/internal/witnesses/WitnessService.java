package squirrel.agent.share.internal.witnesses;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.List;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.share.internal.common.ActiveDownloads;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;

/** This node as a holder that is asked for its witnesses' statements, and given others. */
public record WitnessService(
    SharedStore copies, ActiveDownloads downloads, WitnessStore witnesses) {
  /**
   * A {@code witness} call.
   *
   * @param waits the answer is to wait for a fetch that is under way
   */
  public record Query(Want want, List<Signed> statements, boolean waits) {
    public Query {
      requireNonNull(want, "want");
      statements = new Note.Witnessed(statements).statements();
    }
  }

  /** {@code knowsUrl} if the caller has shown that, and so may hear of a secret copy. */
  public void answer(Query query, boolean knowsUrl, ReplyWriter out) throws IOException {
    Want want = query.want();
    if (query.waits() && downloads.has(want.key())) {
      out.promise();
      downloads.awaitEnd(want.key());
    }
    Entry entry = copies.find(want.key(), want.form(), knowsUrl).orElse(null);
    if (entry == null) {
      out.note(new Note.Witnessed(List.of()));
      return;
    }
    if (WitnessStore.isSlow(entry)) {
      out.promise();
    }
    witnesses.add(entry, query.statements());
    out.note(new Note.Witnessed(witnesses.of(entry)));
  }
}
