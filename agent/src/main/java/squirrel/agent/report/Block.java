package squirrel.agent.report;

import java.util.List;

/** A part of a report. */
public interface Block {
  /** Its lines in a terminal; none for what only a page can show. */
  List<String> lines();

  String html();
}
