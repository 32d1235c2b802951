package squirrel.agent.share;

import java.io.IOException;
import java.util.Optional;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.share.wire.Want;
import squirrel.agent.store.Entry;
import squirrel.protocol.id.Digest;

/** This node as a delegate: it gives a member a copy that it has, or is getting. */
final class Holder {
  private final Machine machine;
  private final Copies copies;
  private final Downloads downloads;
  private final Errand errand;
  private final Sender sender;

  Holder(Machine machine, Copies copies, Downloads downloads, Errand errand, Sender sender) {
    this.machine = machine;
    this.copies = copies;
    this.downloads = downloads;
    this.errand = errand;
    this.sender = sender;
  }

  void get(Getting getting, ReplyWriter out) throws IOException {
    Want want = getting.want();
    Digest version = getting.version();
    if (version == null || !want.key().equals(Copies.contentKey(version))) {
      answer(decide(getting, out), want, getting.offset(), out);
      return;
    }
    Optional<Entry> body = machine.store().withDigest(version);
    if (body.isPresent()) {
      sender.content(body.get(), out);
    } else {
      out.note(Note.Refused.of(Note.Why.MISS));
    }
  }

  void answer(Decision decision, Want want, long offset, ReplyWriter out) throws IOException {
    if (decision instanceof Supply supply) {
      sender.send(supply, want, offset, out);
    } else if (decision instanceof Decision.Say say) {
      out.note(say.note());
    }
  }

  private Decision decide(Getting getting, ReplyWriter out) throws IOException {
    Want want = getting.want();
    if (errand.isAllowed(want) && copies.find(want.key(), want.form()).isPresent()) {
      out.promise();
      return errand.run(want, length -> true);
    }
    // Asked before the store is: a download that ends in between is then in one or the other.
    boolean downloading = downloads.has(want.key());
    Optional<Decision> held = held(getting);
    if (held.isPresent() || !downloading) {
      return held.orElse(Decision.refuse(Note.Why.MISS));
    }
    out.promise();
    return downloads
        .follow(want.key(), want.form())
        .<Decision>map(Supply::following)
        .or(() -> held(getting))
        .orElse(Decision.refuse(Note.Why.MISS));
  }

  private Optional<Decision> held(Getting getting) {
    return copies
        .find(getting.want().key(), getting.want().form())
        .filter(
            entry ->
                entry.digest().equals(getting.version()) || !copies.freshFor(entry.head()).isZero())
        .map(Supply::held);
  }
}
