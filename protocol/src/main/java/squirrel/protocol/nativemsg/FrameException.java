package squirrel.protocol.nativemsg;

import java.io.IOException;

/** The bytes are not a frame, so nothing after them can be read either. */
public final class FrameException extends IOException {
  private static final long serialVersionUID = 1;

  FrameException(String message) {
    super(message);
  }
}
