package squirrel.agent.share.rules;

import java.util.Set;
import org.eclipse.jetty.http.HttpFields;
import squirrel.agent.rules.Variants;
import squirrel.agent.verify.Claims;

/** Which parts of a {@link Form} choose among an object's responses. Origin always does. */
public record Varies(boolean accept, boolean encoding) {
  public static final Varies NOT = new Varies(false, false);

  public static Varies of(HttpFields response) {
    Set<String> names = Variants.varyNames(response);
    return new Varies(
        names.contains("accept"),
        names.contains("accept-encoding") || !Claims.codingOf(response).isEmpty());
  }
}
