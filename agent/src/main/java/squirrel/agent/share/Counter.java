package squirrel.agent.share;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import java.io.IOException;
import java.io.OutputStream;
import squirrel.agent.overlay.Caller;
import squirrel.agent.overlay.PeerService;
import squirrel.agent.overlay.UnknownOperationException;
import squirrel.agent.share.wire.Asking;
import squirrel.agent.share.wire.Drop;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Item;
import squirrel.agent.share.wire.Looking;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Notice;
import squirrel.agent.share.wire.Offer;
import squirrel.agent.share.wire.Offers;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.Piece;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.share.wire.Together;
import squirrel.agent.share.wire.Want;
import squirrel.agent.verify.Fault;
import squirrel.protocol.wire.Json;

/** Answers other members' calls. */
final class Counter implements PeerService {
  private static final int MAX_DETAIL = 200;

  private final Group group;

  Counter(Group group) {
    this.group = group;
  }

  @Override
  public void serve(Caller from, String name, byte[] request, OutputStream reply)
      throws IOException {
    ReplyWriter out = new ReplyWriter(reply);
    Op op = Op.named(name).orElseThrow(() -> new UnknownOperationException(name));
    try {
      dispatch(from, op, request, out);
    } catch (JsonProcessingException e) {
      group.machine().conduct().count(Fault.BAD_MESSAGE);
      out.note(
          new Note.Refused(
              Note.Why.BAD_REQUEST,
              Ascii.truncate(Strings.nullToEmpty(e.getOriginalMessage()), MAX_DETAIL, "")));
    }
  }

  private void dispatch(Caller from, Op op, byte[] request, ReplyWriter out) throws IOException {
    Spreading spreading = group.spreading();
    switch (op) {
      case ASK -> {
        Asking asking = Json.read(request, Asking.class);
        Decision decision = group.desk().ask(from, asking, out::promise);
        group
            .holder()
            .answer(spreading.crowding().spread(from, asking, decision), asking.want(), 0, out);
      }
      case FIND -> out.note(group.desk().find(from, Json.read(request, Asking.class)));
      case GET -> group.holder().get(Json.read(request, Getting.class), out);
      case OFFER -> out.note(offer(from, Json.read(request, Offers.class), out));
      case WITHDRAW -> {
        group.directories().withdraw(Json.read(request, Want.class), from.peer().id());
        out.note(new Note.Done());
      }
      case INHERIT -> out.note(group.handOver().inheritance(Json.read(request, Want.class)));
      case DROP -> out.note(group.drops().heard(from, Json.read(request, Drop.class)));
      case INVALIDATE -> out.note(group.drops().heard(from, Json.read(request, Notice.class), out));
      case KEEP -> out.note(group.heir().keep(Json.read(request, Offer.class)));
      case CHUNK_LIST -> spreading.chunks().sendList(Json.read(request, Getting.class), out);
      case CHUNK -> spreading.chunks().sendPiece(Json.read(request, Piece.class), out);
      case SUMMARY -> out.note(spreading.neighbours().summaries(Json.read(request, Looking.class)));
      case BUNDLE -> out.note(spreading.preloader().learn(Json.read(request, Together.class)));
      case FOLLOWERS -> out.note(spreading.preloader().followers(Json.read(request, Item.class)));
    }
  }

  private Note offer(Caller from, Offers offers, ReplyWriter out) throws IOException {
    if (group.machine().conduct().isBlocked(from.peer().id())) {
      return Note.Refused.of(Note.Why.BUSY);
    }
    if (offers.leaving()) {
      out.promise();
    }
    group.heir().take(from.peer(), offers);
    for (Offer offer : offers.offers()) {
      if (!offers.leaving()
          && offer.freshMillis() > 0
          && group.directories().holders(offer).contains(from.peer())) {
        group.spreading().crowding().offered(from, offer);
      }
    }
    return new Note.Done();
  }
}
