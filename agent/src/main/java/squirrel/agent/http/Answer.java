package squirrel.agent.http;

import org.eclipse.jetty.http.HttpFields;

/**
 * What the client is sent. Whoever takes it closes the body.
 *
 * @param vouched false for a peer's copy that no hash from the origin has proved
 */
public record Answer(int status, HttpFields headers, Body body, Outcome outcome, boolean vouched) {
  public Answer withHeaders(HttpFields other) {
    return new Answer(status, other, body, outcome, vouched);
  }

  public Answer withOutcome(Outcome other) {
    return new Answer(status, headers, body, other, vouched);
  }

  @Override
  public String toString() {
    return "Answer " + status + " " + outcome;
  }
}
