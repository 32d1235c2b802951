package squirrel.agent.share.internal.witnesses;

import com.google.common.collect.Maps;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import squirrel.agent.keys.internal.Signed;
import squirrel.agent.rules.Freshness;
import squirrel.agent.rules.StoredHeaders;
import squirrel.agent.rules.Validation;
import squirrel.agent.share.internal.common.SharedRequest;
import squirrel.agent.share.rules.Shareability;
import squirrel.agent.share.wire.Note;
import squirrel.agent.store.Head;
import squirrel.protocol.id.NodeId;

/** The statements that one request has gathered, of approved members about its object. */
public final class Statements {
  /** A witness whose clock is further ahead would go on counting after its response is stale. */
  private static final Duration CLOCK_SKEW = Duration.ofMinutes(5);

  private final SharedRequest wanted;
  private final WitnessStore store;
  private final InstantSource clock;
  private final Map<NodeId, Agreement.Account> accounts = new LinkedHashMap<>();

  public Statements(SharedRequest wanted, WitnessStore store, InstantSource clock) {
    this.wanted = wanted;
    this.store = store;
    this.clock = clock;
  }

  /** Takes those that count. The others are nobody's fault: rosters, clocks and versions differ. */
  public void hear(List<Signed> statements) {
    Instant now = clock.instant();
    for (Signed.Opened<Witness> statement :
        wanted.want().witnessed()
            ? store.open(statements, wanted.key())
            : List.<Signed.Opened<Witness>>of()) {
      Head head = statement.content().head(wanted.key(), now);
      if (counts(statement.content(), head, now)) {
        accounts.merge(
            statement.signer(),
            new Agreement.Account(
                statement,
                head,
                Freshness.of(head).isFresh(now)
                    && Freshness.usable(head, wanted.call().headers(), now)),
            BinaryOperator.maxBy(
                Comparator.comparingLong(account -> account.statement().content().time())));
      }
    }
  }

  private boolean counts(Witness witness, Head head, Instant now) {
    HttpFields decoded = StoredHeaders.without(head.headers(), "content-encoding"::equals);
    return witness.status() == HttpStatus.OK_200
        && witness.time() <= now.plus(CLOCK_SKEW).toEpochMilli()
        && witness.variant().equals(Witness.variantOf(wanted.form(), decoded))
        && Shareability.ofCopy(wanted.form(), witness.status(), decoded).isEmpty()
        && wanted.admits(witness.status(), decoded, now);
  }

  /** Those whose statements are fresh. */
  public Set<NodeId> witnesses() {
    return Set.copyOf(Maps.filterValues(accounts, Agreement.Account::fresh).keySet());
  }

  public List<Signed> all() {
    return accounts.values().stream()
        .map(account -> account.statement().signed())
        .limit(Note.Witnessed.MAX_STATEMENTS)
        .toList();
  }

  /** Those that say that the body is this one, the first two being the agreement's. */
  public List<Signed> behind(Agreement agreement) {
    return Stream.concat(agreement.witnesses().stream(), accounts.keySet().stream())
        .distinct()
        .map(accounts::get)
        .map(Agreement.Account::statement)
        .filter(statement -> statement.content().decoded().equals(agreement.decoded()))
        .limit(Note.Witnessed.MAX_STATEMENTS)
        .map(Signed.Opened::signed)
        .toList();
  }

  /** One for each pair that agrees, and is fresh or could be confirmed. The fresh come first. */
  public List<Agreement> agreements() {
    List<Agreement.Account> all = List.copyOf(accounts.values());
    List<Agreement> agreements = new ArrayList<>();
    for (int one = 0; one < all.size(); one++) {
      for (int other = 0; other < one; other++) {
        Agreement.of(all.get(other), all.get(one)).ifPresent(agreements::add);
      }
    }
    return agreements.stream()
        .filter(one -> one.fresh() || Validation.hasValidator(one.headers()))
        .sorted(Comparator.comparing(one -> !one.fresh()))
        .toList();
  }
}
