package squirrel.agent.http;

/**
 * Where a copy came from, and what it may be used for. Stored with the copy.
 *
 * @param shared it is keyed on the canonical request, and peers may have it
 * @param vouched this node fetched it, or matched it to a hash from the origin or the URL
 * @param seal the signature that came with a peer's copy, opaque to the store; empty for this
 *     node's own fetch
 * @param secret only members that know its URL may have it, or learn anything of it
 * @param witnesses who is known to have read the body from the origin, opaque to the store
 */
public record Provenance(
    boolean shared, boolean vouched, String seal, boolean secret, String witnesses) {
  /** This node's own fetch, which stays on the machine. */
  public static final Provenance LOCAL = new Provenance(false, true, "");

  /** This node's own fetch, which the group may have. */
  public static final Provenance OWN_SHARED = new Provenance(true, true, "");

  public Provenance(boolean shared, boolean vouched, String seal) {
    this(shared, vouched, seal, false, "");
  }

  /** The same, for members that know the URL alone. What is not shared stays so. */
  public Provenance asSecret() {
    return new Provenance(shared, vouched, seal, shared, witnesses);
  }

  public Provenance withWitnesses(String other) {
    return new Provenance(shared, vouched, seal, secret, other);
  }
}
