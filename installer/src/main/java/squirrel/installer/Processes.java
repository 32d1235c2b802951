package squirrel.installer;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;

/** Runs real programs, with no input, for a limited time, keeping a limited amount of output. */
public record Processes(Map<String, String> environment, Duration patience) implements Commands {
  private static final int MAX_OUTPUT = 4 << 20;

  @Override
  public Result run(List<String> command) throws IOException {
    Process process = start(command);
    var output = new FutureTask<>(() -> process.getInputStream().readNBytes(MAX_OUTPUT));
    var reader = new Thread(output, "command-output");
    reader.setDaemon(true);
    reader.start();
    try {
      process.getOutputStream().close();
      if (!process.waitFor(patience.toMillis(), MILLISECONDS)) {
        throw new TimeoutException();
      }
      byte[] printed = output.get(patience.toMillis(), MILLISECONDS);
      return new Result(process.exitValue(), new String(printed, Charset.defaultCharset()));
    } catch (TimeoutException | ExecutionException e) {
      throw new IOException(
          command.get(0) + " did not finish in " + patience.toSeconds() + " s", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException(command.get(0) + " was interrupted");
    } finally {
      process.destroyForcibly();
    }
  }

  private Process start(List<String> command) throws IOException {
    var builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().clear();
    builder.environment().putAll(environment);
    try {
      return builder.start();
    } catch (IOException e) {
      throw new MissingException(command.get(0), e);
    }
  }
}
