package squirrel.agent.share;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.google.common.base.Ascii;
import com.google.common.base.Strings;
import java.io.IOException;
import java.io.OutputStream;
import squirrel.agent.overlay.Caller;
import squirrel.agent.overlay.PeerService;
import squirrel.agent.overlay.UnknownOperationException;
import squirrel.agent.share.internal.common.Invalidator;
import squirrel.agent.share.internal.common.ObjectNames;
import squirrel.agent.share.internal.common.PushedCopy;
import squirrel.agent.share.internal.common.SecretName;
import squirrel.agent.share.internal.common.Techniques;
import squirrel.agent.share.internal.holder.ChunkServer;
import squirrel.agent.share.internal.holder.Decision;
import squirrel.agent.share.internal.holder.HolderService;
import squirrel.agent.share.internal.home.HolderDirectory;
import squirrel.agent.share.internal.home.HomeService;
import squirrel.agent.share.internal.home.LoadShedder;
import squirrel.agent.share.internal.home.OfferReceiver;
import squirrel.agent.share.internal.home.Rebalancer;
import squirrel.agent.share.internal.home.Replicator;
import squirrel.agent.share.internal.witnesses.WitnessService;
import squirrel.agent.share.internal.witnesses.WitnessTurns;
import squirrel.agent.share.wire.Asking;
import squirrel.agent.share.wire.Drop;
import squirrel.agent.share.wire.Getting;
import squirrel.agent.share.wire.Note;
import squirrel.agent.share.wire.Notice;
import squirrel.agent.share.wire.Offer;
import squirrel.agent.share.wire.Offers;
import squirrel.agent.share.wire.Op;
import squirrel.agent.share.wire.Piece;
import squirrel.agent.share.wire.ReplyWriter;
import squirrel.agent.share.wire.Want;
import squirrel.agent.verify.Conduct;
import squirrel.agent.verify.Fault;
import squirrel.protocol.id.NodeId;
import squirrel.protocol.wire.Json;

/** Answers other members' calls. */
record RpcDispatcher(
    NodeId self,
    ObjectNames names,
    Conduct conduct,
    HomeService homeService,
    HolderDirectory directories,
    OfferReceiver receiver,
    Replicator replicator,
    Rebalancer rebalancer,
    LoadShedder shedder,
    HolderService holderService,
    ChunkServer chunkServer,
    Invalidator invalidator,
    WitnessService witnessService,
    WitnessTurns turns,
    Techniques techniques)
    implements PeerService {
  private static final int MAX_DETAIL = 200;

  @Override
  public void serve(Caller from, String name, byte[] request, OutputStream reply)
      throws IOException {
    ReplyWriter out = new ReplyWriter(reply);
    Op op = Op.named(name).orElseThrow(() -> new UnknownOperationException(name));
    try {
      dispatch(from, op, request, out);
    } catch (JsonProcessingException e) {
      conduct.count(Fault.BAD_MESSAGE);
      out.note(
          new Note.Refused(
              Note.Why.BAD_REQUEST,
              Ascii.truncate(Strings.nullToEmpty(e.getOriginalMessage()), MAX_DETAIL, "")));
    }
  }

  private void dispatch(Caller from, Op op, byte[] request, ReplyWriter out) throws IOException {

    switch (op) {
      case ASK -> {
        Asking asking = Json.read(request, Asking.class);
        Decision decision = homeService.ask(from, asking, out::promise);
        holderService.answer(shedder.spread(from, asking, decision), asking.want(), 0, out);
      }
      case FIND -> out.note(homeService.find(from, Json.read(request, Asking.class)));
      case GET -> holderService.get(Json.read(request, Getting.class), false, out);
      case OFFER -> out.note(offer(from, Json.read(request, Offers.class), out));
      case WITHDRAW -> {
        directories.withdraw(Json.read(request, Want.class), from.peer().id());
        out.note(new Note.Done());
      }
      case INHERIT -> out.note(rebalancer.inheritance(Json.read(request, Want.class)));
      case DROP -> out.note(invalidator.heard(from, Json.read(request, Drop.class)));
      case INVALIDATE -> out.note(invalidator.heard(from, Json.read(request, Notice.class), out));
      case KEEP -> out.note(replicator.keep(Json.read(request, Offer.class)));
      case PUT -> out.note(replicator.put(from.peer(), Json.read(request, PushedCopy.class)));
      case CHUNK_LIST -> chunkServer.sendList(Json.read(request, Getting.class), false, out);
      case CHUNK -> chunkServer.sendPiece(Json.read(request, Piece.class), null, out);
      case WITNESS ->
          witnessService.answer(Json.read(request, WitnessService.Query.class), false, out);
      case TURN -> out.note(turns.answer(from, Json.read(request, WitnessTurns.Query.class)));
      case ENVELOPE -> enclosed(from, Json.read(request, SecretName.Envelope.class), out);
      default -> out.note(techniques.answer(op, request).orElse(Note.Refused.of(Note.Why.MISS)));
    }
  }

  /**
   * Answers for one secret object. A caller that does not know its URL cannot tell it from none.
   */
  private void enclosed(Caller from, SecretName.Envelope envelope, ReplyWriter out)
      throws IOException {
    SecretName name = names.listedAs(envelope.key()).orElse(null);
    SecretName.Enclosed call =
        name == null ? null : name.open(from.peer().id(), self, envelope).orElse(null);
    if (name == null || call == null) {
      out.note(Note.Refused.of(Note.Why.MISS));
    } else if (call.op() == Op.CHUNK) {
      chunkServer.sendPiece(Json.read(call.request(), Piece.class), name.key(), out);
    } else if (call.op() == Op.WITNESS) {
      WitnessService.Query query = Json.read(call.request(), WitnessService.Query.class);
      witnessService.answer(query, query.want().key().equals(name.key()), out);
    } else {
      Getting getting = Json.read(call.request(), Getting.class);
      boolean knowsUrl = getting.want().key().equals(name.key());
      if (call.op() == Op.CHUNK_LIST) {
        chunkServer.sendList(getting, knowsUrl, out);
      } else {
        holderService.get(getting, knowsUrl, out);
      }
    }
  }

  private Note offer(Caller from, Offers offers, ReplyWriter out) throws IOException {
    if (conduct.isBlocked(from.peer().id())) {
      return Note.Refused.of(Note.Why.BUSY);
    }
    if (offers.leaving()) {
      out.promise();
    }
    receiver.take(from.peer(), offers);
    for (Offer offer : offers.offers()) {
      if (!offers.leaving()
          && offer.freshMillis() > 0
          && directories.holders(offer).contains(from.peer())) {
        shedder.offered(from, offer);
      }
    }
    return new Note.Done();
  }
}
