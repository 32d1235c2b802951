package squirrel.agent.control;

import java.io.IOException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SocketChannel;
import java.nio.channels.WritableByteChannel;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import squirrel.agent.config.FileErrors;
import squirrel.agent.config.Folders;
import squirrel.protocol.nativemsg.FrameException;
import squirrel.protocol.nativemsg.Frames;

/**
 * The native-messaging host. It copies frames between a browser and the agent, and holds no logic.
 * One runs for as long as each browser does, so it loads next to nothing.
 */
public final class Relay {
  private Relay() {}

  /** Relays until either side closes, and returns the exit code. */
  public static int run(
      Folders folders, ReadableByteChannel fromBrowser, WritableByteChannel toBrowser) {
    try (SocketChannel agent = AgentStarter.connect(folders)) {
      var broken = new AtomicReference<@Nullable FrameException>();
      var upward = new Thread(() -> copyToAgent(fromBrowser, agent, broken), "relay");
      upward.setDaemon(true);
      upward.start();
      try {
        copy(agent, toBrowser);
      } catch (IOException closed) {
        FrameException cause = broken.get();
        if (cause != null) {
          throw new ControlException(
              ControlException.Code.INVALID, String.valueOf(cause.getMessage()));
        }
      }
      return 0;
    } catch (ControlException e) {
      return giveUp(e, toBrowser);
    } catch (IOException e) {
      return giveUp(
          new ControlException(ControlException.Code.FAILED, FileErrors.explain(e)), toBrowser);
    }
  }

  private static void copyToAgent(
      ReadableByteChannel browser,
      SocketChannel agent,
      AtomicReference<@Nullable FrameException> broken) {
    try (agent) {
      try {
        copy(browser, agent);
      } catch (FrameException e) {
        broken.set(e);
      }
    } catch (IOException e) {
      // One side has gone. The other direction now ends too, and with it the relay.
    }
  }

  private static void copy(ReadableByteChannel from, WritableByteChannel to) throws IOException {
    for (var frame = Frames.read(from); frame.isPresent(); frame = Frames.read(from)) {
      Frames.write(to, frame.get());
    }
  }

  private static int giveUp(ControlException cause, WritableByteChannel toBrowser) {
    System.err.println("squirrel: " + cause.getMessage());
    try {
      Frames.write(toBrowser, cause.toFatalEvent());
    } catch (IOException e) {
      // The browser has gone, so there is nobody left to tell.
    }
    return 1;
  }
}
