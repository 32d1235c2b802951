package squirrel.agent.cache;

import squirrel.agent.http.Reason;

/** Why a copy that was not simply fresh was used, or could not be. */
public enum Reuse implements Reason {
  NOT_MODIFIED("The origin confirmed that the stored copy is current."),
  COLLAPSED("Another request was already fetching the file."),
  MAX_STALE("The stored copy is stale, and the client accepts that."),
  STALE_WHILE_REVALIDATE("The origin lets the stale copy be used while it is checked."),
  STALE_IF_ERROR("The origin answered with an error, and lets the stale copy be used then."),
  ORIGIN_UNREACHABLE("The origin could not be reached, so the stored copy was used."),
  MUST_REVALIDATE(
      "The origin could not be reached, and the stored copy may not be used unchecked."),
  ONLY_IF_CACHED(
      "The client wants only a stored copy (Cache-Control: only-if-cached), and none fits.");

  private final String sentence;

  Reuse(String sentence) {
    this.sentence = sentence;
  }

  @Override
  public String sentence() {
    return sentence;
  }
}
