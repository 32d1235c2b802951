package squirrel.agent.accesslog;

import com.google.common.primitives.Longs;
import org.jspecify.annotations.Nullable;

/** A log format with one request on each line. An instance reads one file. */
interface LineFormat {
  String name();

  /** The request on this line, or null for a line that rightly holds none. */
  @Nullable LogEntry parse(String line) throws BadLine, LogException;

  /** Whether this line, which parsed but has no line end, may have lost part of its size. */
  default boolean mayBeCut(String line) {
    return false;
  }

  /** A size field, in which a dash means that no body was sent. */
  static long size(String field) throws BadLine {
    Long size = field.equals("-") ? Long.valueOf(0) : Longs.tryParse(field);
    if (size == null || size < 0 || size > 1L << 40) {
      throw new BadLine("the size is not a number of bytes up to 1 TB");
    }
    return size;
  }
}
