package squirrel.agent.members.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Suppliers;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;
import squirrel.agent.internal.MemberNames;

/** The name that a member goes by until its user chooses one. Finding it never asks the network. */
public final class ComputerName {
  private static final int MAX_BYTES = 256;
  private static final Supplier<String> NAME = Suppliers.memoize(ComputerName::find);

  private ComputerName() {}

  /** Empty if the system does not say. */
  public static String get() {
    return NAME.get();
  }

  private static String find() {
    String windows = System.getenv("COMPUTERNAME");
    if (windows != null) {
      return MemberNames.clean(windows);
    }
    Path linux = Path.of("/proc/sys/kernel/hostname");
    try (InputStream in =
        Files.exists(linux)
            ? Files.newInputStream(linux)
            : new ProcessBuilder("/bin/hostname").start().getInputStream()) {
      return MemberNames.clean(new String(in.readNBytes(MAX_BYTES), UTF_8).split("\\.", 2)[0]);
    } catch (IOException e) {
      return "";
    }
  }
}
