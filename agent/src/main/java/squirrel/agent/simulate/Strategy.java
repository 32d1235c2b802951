package squirrel.agent.simulate;

import com.fasterxml.jackson.annotation.JsonValue;
import com.google.common.base.Ascii;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import squirrel.protocol.scheme.Scheme;

/** A way of caching, to compare with the others. */
public enum Strategy {
  /** No cache at all. */
  NONE(null),
  /** A private cache on each client. */
  BROWSER(null),
  /** One proxy with unlimited space. */
  CENTRAL(null),
  HOME_STORE(Scheme.HOME_STORE),
  DIRECTORY(Scheme.DIRECTORY),
  AUTO(Scheme.AUTO);

  private final @Nullable Scheme scheme;

  Strategy(@Nullable Scheme scheme) {
    this.scheme = scheme;
  }

  /** The scheme of the clients' group, if they form one. */
  public Optional<Scheme> scheme() {
    return Optional.ofNullable(scheme);
  }

  /** Whether the size of each client's cache matters. */
  public boolean usesClientCaches() {
    return this != NONE && this != CENTRAL;
  }

  @JsonValue
  @Override
  public String toString() {
    return Ascii.toLowerCase(name()).replace('_', '-');
  }
}
