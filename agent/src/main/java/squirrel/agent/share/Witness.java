package squirrel.agent.share;

import java.io.IOException;
import java.util.Optional;
import java.util.function.Predicate;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Call;
import squirrel.agent.http.Reply;
import squirrel.agent.share.rules.Form;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.verify.Claims;
import squirrel.agent.verify.Fault;

/**
 * What the origin itself says of an object, in answer to this node's HEAD. It is asked once at
 * most.
 */
final class Witness {
  private static final Logger LOG = LoggerFactory.getLogger(Witness.class);

  private final Machine machine;
  private final Call call;
  private final Predicate<Reply> fit;
  private boolean asked;
  private @Nullable HttpFields headers;

  /** Asks with {@code get}'s headers, and believes only an answer that is {@code fit}. */
  Witness(Machine machine, Call get, Predicate<Reply> fit) {
    this.machine = machine;
    this.call = get.withMethod("HEAD");
    this.fit = fit;
  }

  static Witness of(Machine machine, Wanted wanted) {
    Call get = wanted.toOrigin();
    Form form = wanted.form();
    return new Witness(
        machine,
        get,
        reply ->
            (wanted.way().listed()
                    ? Shareability.of(get, form, reply.status(), reply.headers())
                    : Shareability.ofOwn(get, form, reply.status(), reply.headers()))
                .isEmpty());
  }

  /** The headers of the origin's 200, or empty if it gave none that may be used. */
  Optional<HttpFields> headers() {
    if (!asked) {
      asked = true;
      headers = ask();
    }
    return Optional.ofNullable(headers);
  }

  /** As {@link #headers}, but a host that never gives a hash is not asked. */
  Optional<HttpFields> headersIfPromising() {
    return asked || !machine.experience().neverGivesHashes(call.url().host())
        ? headers()
        : Optional.empty();
  }

  private @Nullable HttpFields ask() {
    try {
      Reply reply = machine.origin().fetchGuarded(call);
      Bodies.readAll(reply.body(), 0);
      Claims claims = Claims.inHeaders(reply.headers());
      if (claims.malformed()) {
        machine.conduct().count(Fault.MALFORMED_DIGEST);
      }
      if (claims.isEmpty()) {
        machine.experience().sawNoHash(call.url().host());
      } else {
        machine.experience().sawHash(call.url().host());
      }
      return reply.status() == HttpStatus.OK_200 && fit.test(reply) ? reply.headers() : null;
    } catch (IOException e) {
      LOG.debug("The origin did not answer a HEAD of {}: {}", call.url(), e.getMessage());
      return null;
    }
  }
}
