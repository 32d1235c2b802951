package squirrel.agent.logging;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.OutputStreamAppender;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import ch.qos.logback.core.rolling.RollingFileAppender;
import ch.qos.logback.core.rolling.SizeBasedTriggeringPolicy;
import ch.qos.logback.core.spi.ContextAwareBase;
import ch.qos.logback.core.util.FileSize;
import java.io.Closeable;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import squirrel.agent.config.LogLevel;

/**
 * Sets up the log. Logback finds this class as a service, and until told otherwise warnings go to
 * stderr. Nothing ever goes to stdout, which holds results and frames.
 */
public final class Logs extends ContextAwareBase implements Configurator {
  private static final String STDERR = "stderr";
  private static final FileSize FILE_SIZE = new FileSize(2 * FileSize.MB_COEFFICIENT);

  @Override
  public ExecutionStatus configure(LoggerContext logs) {
    // Libraries stay at WARN whatever log.level says: below it, Jetty logs whole requests.
    logs.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.WARN);
    // JmDNS warns of every odd packet on the LAN.
    logs.getLogger("javax.jmdns").setLevel(Level.ERROR);
    attachStderr(logs);
    return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
  }

  /** Logs to {@code file} too. At 2 MB it becomes {@code file.1}, and three such are kept. */
  public static Closeable toFile(Path file) {
    LoggerContext logs = logs();
    var appender = new RollingFileAppender<ILoggingEvent>();
    appender.setContext(logs);
    appender.setFile(file.toString());

    var older = new NumberedRolling();
    older.setContext(logs);
    older.setParent(appender);
    older.start();
    appender.setRollingPolicy(older);

    var full = new SizeBasedTriggeringPolicy<ILoggingEvent>();
    full.setMaxFileSize(FILE_SIZE);
    full.setCheckIncrement(ch.qos.logback.core.util.Duration.buildByMilliseconds(0));
    full.start();
    appender.setTriggeringPolicy(full);

    attach(logs, "file", appender);
    return () -> {
      logs.getLogger(Logger.ROOT_LOGGER_NAME).detachAppender(appender);
      appender.stop();
    };
  }

  /** Whether to log to stderr, which nobody watches for an agent in the background. */
  public static void toStderr(boolean wanted) {
    logs().getLogger(Logger.ROOT_LOGGER_NAME).detachAppender(STDERR);
    if (wanted) {
      attachStderr(logs());
    }
  }

  private static void attachStderr(LoggerContext logs) {
    var stderr = new ConsoleAppender<ILoggingEvent>();
    stderr.setTarget("System.err");
    attach(logs, STDERR, stderr);
  }

  public static void setLevel(LogLevel level) {
    logs().getLogger("squirrel").setLevel(Level.toLevel(level.name()));
  }

  private static LoggerContext logs() {
    return (LoggerContext) LoggerFactory.getILoggerFactory();
  }

  private static void attach(
      LoggerContext logs, String name, OutputStreamAppender<ILoggingEvent> appender) {
    var encoder = new LayoutWrappingEncoder<ILoggingEvent>();
    encoder.setLayout(new SafeLayout());
    encoder.setCharset(UTF_8);
    appender.setName(name);
    appender.setContext(logs);
    appender.setEncoder(encoder);
    appender.start();
    logs.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(appender);
  }
}
