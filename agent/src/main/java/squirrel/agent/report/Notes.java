package squirrel.agent.report;

import com.google.common.base.Splitter;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** A heading, which may be empty, and the sentences under it. */
public record Notes(String heading, List<String> sentences) implements Block {
  private static final int WIDTH = 100;

  @Override
  public List<String> lines() {
    List<String> lines = new ArrayList<>();
    if (!heading.isEmpty()) {
      lines.add(heading);
    }
    sentences.forEach(sentence -> wrap(sentence, heading.isEmpty() ? "" : "- ", lines));
    return lines;
  }

  @Override
  public String html() {
    String tag = heading.isEmpty() ? "p" : "li";
    String items =
        sentences.stream()
            .map(sentence -> "<%s>%s</%1$s>\n".formatted(tag, Figures.escape(sentence)))
            .collect(Collectors.joining());
    return heading.isEmpty()
        ? items
        : "<h2>" + Figures.escape(heading) + "</h2>\n<ul>" + items + "</ul>\n";
  }

  private static void wrap(String sentence, String bullet, List<String> lines) {
    StringBuilder line = new StringBuilder(bullet);
    for (String word : Splitter.on(' ').split(sentence)) {
      if (line.length() > bullet.length() && line.length() + word.length() > WIDTH) {
        lines.add(line.toString().stripTrailing());
        line = new StringBuilder(" ".repeat(bullet.length()));
      }
      line.append(word).append(' ');
    }
    lines.add(line.toString().stripTrailing());
  }
}
