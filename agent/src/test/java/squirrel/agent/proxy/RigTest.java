package squirrel.agent.proxy;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import squirrel.agent.testing.TestOrigin;

/** Gives each test a rig of its own. */
@Timeout(60)
abstract class RigTest {
  @TempDir Path folder;
  Rig rig;
  TestOrigin origin;

  @BeforeEach
  void start() throws IOException {
    rig = new Rig(folder);
    origin = rig.origin;
  }

  @AfterEach
  void stop() {
    rig.close();
  }
}
