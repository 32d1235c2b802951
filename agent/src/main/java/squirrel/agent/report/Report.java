package squirrel.agent.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;

/** A titled series of blocks. */
public record Report(String title, List<Block> blocks) {
  public String text() {
    return blocks.stream()
        .map(block -> String.join("\n", block.lines()))
        .filter(text -> !text.isEmpty())
        .collect(Collectors.joining("\n\n", "", "\n"));
  }

  /** A page that loads nothing and runs nothing. */
  public String html() throws IOException {
    return """
        <!doctype html>
        <html lang="en">
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <title>%s</title>
        <style>
        %s</style>
        <main>
        <h1>%1$s</h1>
        %s</main>
        </html>
        """
        .formatted(
            Figures.escape(title),
            Resources.toString(Resources.getResource(Report.class, "report.css"), UTF_8),
            blocks.stream().map(Block::html).collect(Collectors.joining()));
  }
}
