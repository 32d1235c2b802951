package squirrel.agent.verify;

import com.google.common.collect.Maps;
import com.google.common.hash.Hasher;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.EnumMap;
import java.util.Map;
import squirrel.agent.http.Body;

/** Compares a body with the hashes that an origin or a URL gave for it. */
public final class HashCheck {
  private final Claims claims;
  private final String coding;
  private final Map<Claim.Algorithm, Hasher> encoded = new EnumMap<>(Claim.Algorithm.class);

  private HashCheck(Claims claims, String coding) {
    this.claims = claims;
    this.coding = coding;
    claims
        .all()
        .forEach(claim -> encoded.computeIfAbsent(claim.algorithm(), Claim.Algorithm::hasher));
  }

  /** A running check of a body without a content coding. */
  public static HashCheck ofPlainBody(Claims claims) {
    return new HashCheck(claims, "");
  }

  /**
   * Checks a whole body, and closes it.
   *
   * @param coding the body's own content coding, which may differ from that of the claims
   * @throws BadCopyException if it cannot be decoded within the limit
   */
  public static Verdict of(Claims claims, String coding, Body body) throws IOException {
    try (body) {
      if (claims.isEmpty() || !(coding.isEmpty() || coding.equals("gzip"))) {
        return Verdict.CANNOT_VERIFY;
      }
      HashCheck check = new HashCheck(claims, coding);
      if (coding.isEmpty()
          || claims.all().stream().allMatch(claim -> claim.over() == Claim.Over.ENCODED)) {
        for (ByteBuffer block = body.next(); block != null; block = body.next()) {
          check.update(block);
        }
        return check.verdict();
      }
      HashCheck decoded = new HashCheck(claims, "");
      Gunzip.read(body, check::update, decoded::update);
      return check.verdict(check.hashes(), decoded.hashes());
    }
  }

  /** Takes the next bytes, without consuming them. */
  public void update(ByteBuffer block) {
    encoded.values().forEach(hasher -> hasher.putBytes(block.duplicate()));
  }

  /** The result, once the whole body has been taken. */
  public Verdict verdict() {
    Map<Claim.Algorithm, String> hashes = hashes();
    return verdict(hashes, hashes);
  }

  private Verdict verdict(
      Map<Claim.Algorithm, String> asSent, Map<Claim.Algorithm, String> decoded) {
    boolean sameCoding = coding.equals(claims.coding());
    Verdict verdict = Verdict.CANNOT_VERIFY;
    for (Claim claim : claims.all()) {
      boolean applies =
          switch (claim.over()) {
            case ENCODED -> sameCoding;
            case DECODED -> true;
            case FILE -> sameCoding || claims.coding().isEmpty();
          };
      if (!applies) {
        continue;
      }
      boolean matches =
          (claim.over() != Claim.Over.ENCODED && matches(decoded, claim))
              || (claim.over() != Claim.Over.DECODED && sameCoding && matches(asSent, claim));
      if (matches) {
        verdict = Verdict.VERIFIED;
      } else if (claim.declared()) {
        return Verdict.CONTRADICTED;
      }
    }
    return verdict;
  }

  private static boolean matches(Map<Claim.Algorithm, String> hashes, Claim claim) {
    return hashes.getOrDefault(claim.algorithm(), "").startsWith(claim.hex());
  }

  private Map<Claim.Algorithm, String> hashes() {
    return Map.copyOf(Maps.transformValues(encoded, hasher -> hasher.hash().toString()));
  }
}
