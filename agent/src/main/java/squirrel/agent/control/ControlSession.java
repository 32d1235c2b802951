package squirrel.agent.control;

import static squirrel.agent.control.ControlException.Code.FAILED;
import static squirrel.agent.control.ControlException.Code.INVALID;
import static squirrel.agent.control.ControlException.Code.UNKNOWN_TYPE;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.Ascii;
import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.FileErrors;
import squirrel.agent.config.SettingsException;
import squirrel.protocol.nativemsg.FrameException;
import squirrel.protocol.nativemsg.Frames;
import squirrel.protocol.wire.Json;

/** One connection to the agent: a browser's, or a command's. Its requests run side by side. */
public final class ControlSession {
  private static final Logger LOG = LoggerFactory.getLogger(ControlSession.class);
  private static final int MAX_UNANSWERED = 32;

  private final SocketChannel channel;
  private final Map<String, ControlHandler> handlers;
  private final Executor threads;
  private final Semaphore unanswered = new Semaphore(MAX_UNANSWERED);
  private final CompletableFuture<Void> ended = new CompletableFuture<>();

  ControlSession(SocketChannel channel, Map<String, ControlHandler> handlers, Executor threads) {
    this.channel = channel;
    this.handlers = handlers;
    this.threads = threads;
  }

  /** Tells the other side something that it did not ask for. Never blocks. */
  public void announce(String event) {
    try {
      threads.execute(() -> send(Json.write(Map.of("event", event))));
    } catch (RejectedExecutionException stopping) {
      LOG.debug("Not announcing {}: the agent is stopping", event);
    }
  }

  /** Runs {@code action} when the connection ends, or at once if it has. */
  public void onEnd(Runnable action) {
    var unused = ended.thenRun(action);
  }

  /** Serves until the connection ends. A caller that floods is simply not read from for a while. */
  void serve() {
    try (channel) {
      try {
        readRequests();
      } catch (FrameException e) {
        LOG.warn("Closing a control connection: {}", e.getMessage());
        send(new ControlException(INVALID, String.valueOf(e.getMessage())).toFatalEvent());
      }
    } catch (IOException | RejectedExecutionException e) {
      LOG.debug("A control connection ended: {}", e.toString());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      ended.complete(null);
    }
  }

  private void readRequests() throws IOException, InterruptedException {
    for (var frame = Frames.read(channel); frame.isPresent(); frame = Frames.read(channel)) {
      byte[] message = frame.get();
      unanswered.acquire();
      threads.execute(
          () -> {
            try {
              send(answer(message));
            } finally {
              unanswered.release();
            }
          });
    }
  }

  private byte[] answer(byte[] message) {
    ObjectNode answer = Json.MAPPER.createObjectNode();
    try {
      JsonNode request = parse(message);
      answer.set("id", request.path("id").isNumber() ? request.get("id") : null);
      byte[] whole =
          Json.write(answer.deepCopy().put("ok", true).putPOJO("result", handle(request)));
      if (whole.length > Frames.MAX_BYTES) {
        throw new ControlException(FAILED, "the answer is over 1 MB; ask for less");
      }
      return whole;
    } catch (IOException | RuntimeException e) {
      return Json.write(answer.put("ok", false).putPOJO("error", refusal(e).toJson()));
    }
  }

  private static JsonNode parse(byte[] message) throws ControlException {
    try {
      return Json.read(message, ObjectNode.class);
    } catch (IOException e) {
      // The parser's own words quote the message, which may hold a group's code.
      throw new ControlException(INVALID, "the message is not a JSON object");
    }
  }

  private Object handle(JsonNode fields) throws IOException {
    var request = new ControlRequest(fields, this);
    String type = request.text("type");
    ControlHandler handler = handlers.get(type);
    if (handler == null) {
      throw new ControlException(
          UNKNOWN_TYPE,
          "the running agent has no request \""
              + Ascii.truncate(type, 40, "...")
              + "\"; restart it if Squirrel was upgraded");
    }
    return handler.handle(request);
  }

  private static ControlException refusal(Exception e) {
    if (e instanceof ControlException refusal) {
      return refusal;
    } else if (e instanceof SettingsException settings) {
      return ControlException.of(settings);
    } else if (e instanceof IllegalArgumentException) {
      return new ControlException(INVALID, String.valueOf(e.getMessage()));
    } else if (e instanceof IOException failure) {
      return new ControlException(FAILED, FileErrors.explain(failure));
    }
    LOG.error("A control request failed", e);
    return new ControlException(FAILED, "the agent met an unexpected error, which is in its log");
  }

  private synchronized void send(byte[] message) {
    try {
      Frames.write(channel, message);
    } catch (IOException e) {
      LOG.debug("A control connection took no answer: {}", e.toString());
    }
  }
}
