package squirrel.agent.http;

import squirrel.protocol.id.Digest;

/** A body that hashes its bytes as they pass, so that its reader need not do so again. */
public interface HashedBody extends Body {
  /** The SHA-256 of all that {@link #next} has given. */
  Digest digest();
}
