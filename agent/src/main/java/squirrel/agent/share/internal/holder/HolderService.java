package squirrel.agent.share.internal.holder;

import java.io.IOException;
import java.util.Optional;
import squirrel.agent.share.internal.common.ActiveDownloads;
import squirrel.agent.share.internal.common.SharedStore;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.agent.store.Store;
import squirrel.protocol.id.Digest;

/** This node as a delegate: it gives a member a copy that it has, or is getting. */
public record HolderService(
    Store store,
    SharedStore copies,
    ActiveDownloads downloads,
    ReadThroughFetcher readThrough,
    CopySender sender) {

  /** {@code knowsUrl} if the caller has shown that, and so may have a secret copy. */
  public void get(Getting getting, boolean knowsUrl, ReplyWriter out) throws IOException {
    Want want = getting.want();
    Digest version = getting.version();
    if (version == null || !want.key().equals(SharedStore.contentKey(version))) {
      answer(decide(getting, knowsUrl, out), want, getting.offset(), out);
      return;
    }
    Optional<Entry> body = store.withDigest(version);
    if (body.isPresent()) {
      sender.content(body.get(), out);
    } else {
      out.note(Note.Refused.of(Note.Why.MISS));
    }
  }

  public void answer(Decision decision, Want want, long offset, ReplyWriter out)
      throws IOException {
    if (decision instanceof Supply supply) {
      sender.send(supply, want, offset, out);
    } else if (decision instanceof Decision.Say say) {
      out.note(say.note());
    }
  }

  private Decision decide(Getting getting, boolean knowsUrl, ReplyWriter out) throws IOException {
    Want want = getting.want();
    if (readThrough.isAllowed(want) && copies.find(want.key(), want.form()).isPresent()) {
      out.promise();
      return readThrough.run(want, length -> true);
    }
    // Asked before the store is: a download that ends in between is then in one or the other.
    boolean downloading = downloads.has(want.key());
    Optional<Decision> held = held(getting, knowsUrl);
    if (held.isPresent() || !downloading) {
      return held.orElse(Decision.refuse(Note.Why.MISS));
    }
    out.promise();
    ActiveDownloads.Followed followed = downloads.follow(want.key(), want.form(), knowsUrl);
    // After a miss the members that waited would each wait for the next in turn.
    return followed
        .claim()
        .<Decision>map(Supply::following)
        .or(() -> held(getting, knowsUrl))
        .orElse(Decision.refuse(followed.unshared() ? Note.Why.FAILED : Note.Why.MISS));
  }

  private Optional<Decision> held(Getting getting, boolean knowsUrl) {
    return copies
        .find(getting.want().key(), getting.want().form(), knowsUrl)
        .filter(
            entry ->
                entry.digest().equals(getting.version()) || !copies.freshFor(entry.head()).isZero())
        .map(Supply::held);
  }
}
