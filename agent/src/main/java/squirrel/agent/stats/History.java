package squirrel.agent.stats;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import java.util.List;

/** Every period of a range, oldest first, and the range's largest sites, largest first. */
public record History(List<Bucket> buckets, List<Site> sites) {
  /** One hour or day. {@code start} is in milliseconds since 1970. */
  public record Bucket(long start, @JsonUnwrapped Bytes bytes) {}

  /** One host. */
  public record Site(String host, @JsonUnwrapped Bytes bytes) {}
}
