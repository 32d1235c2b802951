package squirrel.agent.share.rules;

import squirrel.agent.http.Reason;

/** Why an object stayed on this machine, or came from the origin and not from a peer. */
public enum ShareReason implements Reason {
  NO_GROUP("Kept on this machine, which is not in a group at the moment."),
  QUERY("Kept on this machine: the URL has a query, which may be a secret."),
  SECRET_HEADER("Kept on this machine: the request has a header that looks like a credential."),
  UNLISTED("Kept on this machine: the site is not on the list."),
  PRIVATE_ADDRESS(
      "Kept on this machine: the server has a private address outside origin.private_networks."),
  PACKAGE_INDEX(
      "Kept on this machine: only release artifacts of a package server are shared, so that indexes and checksums always come from the origin."),
  UNUSUAL_ACCEPT(
      "Kept on this machine: the request accepts only types that the group does not ask for."),
  SECRET_LINK(
      "The link is kept on this machine; the file is shared by its SHA-256 if the origin gives one."),
  UNCACHEABLE("Not shared: the origin's answer may not be stored."),
  ERROR_STATUS("Not shared: the origin answered with an error."),
  VARIES("Not shared: the response varies on a header in which members' requests differ."),
  NAMED_ORIGIN("Not shared: the response does not allow every Origin."),
  ENCODING("Not shared: the response is in an encoding other than gzip, br or zstd."),
  NO_EXPLICIT_FRESHNESS(
      "Not shared: the site is not listed, and the response does not say how long it is fresh."),
  ECHOES_REQUEST("Not shared: the response repeats part of the request."),
  FOR_GROUP("No member had it, so this machine fetched it for the group."),
  VIA_HOME("Another member asked the origin for it, on behalf of the group."),
  NOT_VOUCHED(
      "Fetched from the origin: a peer's copy lacks the proof that verify.mode demands for this request, such as a hash from the origin."),
  PEER_UNAVAILABLE("Fetched from the origin: the member that would have it was silent or busy."),
  LOOKUP_SKIPPED(
      "Fetched from the origin without asking: the group had none of this page's first files."),
  NOT_STATIC("Passed through: of a site that is not listed, only static files are kept."),
  SHORT_LIVED(
      "Not shared: the request has cookies or a query, and the response is not public, immutable or fresh for a day."),
  CHECKED_ANONYMOUSLY(
      "The request carries a cookie, so the file is shared only if the origin gives the same one without cookies."),
  DIFFERS_BY_COOKIE(
      "Not shared: the origin did not give the same file to a request without cookies."),
  UNSHARED_BY_MEMBER(
      "Fetched from the origin: another member's fetch brought nothing that it could pass on."),
  DOUBTFUL_FRAMING("Not shared: where the origin's response ends was in doubt.");

  private final String sentence;

  ShareReason(String sentence) {
    this.sentence = sentence;
  }

  @Override
  public String sentence() {
    return sentence;
  }
}
