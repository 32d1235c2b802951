package squirrel.agent.verify;

import squirrel.agent.http.Reason;

/** Something wrong with what a peer or an origin sent. Each is counted in the status. */
public enum Fault implements Reason {
  BAD_SIGNATURE(true, "A peer's copy had a signature that no member made."),
  WRONG_OBJECT(true, "A peer's copy was signed for another URL or variant, or with other headers."),
  BAD_BODY(true, "A peer's bytes did not match their signed digest."),
  BAD_MESSAGE(false, "A peer sent a message that could not be read."),
  BAD_ENCODING(false, "A peer's copy was not in the encoding that it stated."),
  EXPANSION(false, "A peer's copy expanded past the limit when decoded."),
  MALFORMED_DIGEST(false, "The origin declared a digest that could not be read."),
  CONTRADICTED(false, "A peer's copy did not match the digest from the origin or the URL."),
  FORGERY(false, "A member signed bytes that the origin did not send."),
  BAD_ROSTER(false, "A member sent a roster that was forged, older, too large or another group's.");

  private final boolean convictsSender;
  private final String sentence;

  Fault(boolean convictsSender, String sentence) {
    this.convictsSender = convictsSender;
    this.sentence = sentence;
  }

  /** Whether no honest member could have sent it, since each checks a copy before passing it on. */
  public boolean convictsSender() {
    return convictsSender;
  }

  @Override
  public String sentence() {
    return sentence;
  }
}
