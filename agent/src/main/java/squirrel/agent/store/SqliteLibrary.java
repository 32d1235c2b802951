package squirrel.agent.store;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.slf4j.LoggerFactory;
import org.sqlite.SQLiteJDBCLoader;
import org.sqlite.util.LibraryLoaderUtil;

/**
 * Keeps SQLite's native library in a folder of ours. Left alone, the driver unpacks it into the
 * temporary folder at every start, which is slow, leaves a megabyte behind after every crash, and
 * fails where that folder is mounted noexec.
 */
public final class SqliteLibrary {
  private static final String PATH_PROPERTY = "org.sqlite.lib.path";

  private SqliteLibrary() {}

  /** Call before the first store is opened. If it fails, the driver's own way still works. */
  public static synchronized void keepIn(Path stateFolder) {
    if (System.getProperty(PATH_PROPERTY) != null) {
      return;
    }
    try {
      System.setProperty(PATH_PROPERTY, unpack(stateFolder.resolve("native")).toString());
    } catch (IOException e) {
      LoggerFactory.getLogger(SqliteLibrary.class).debug("Cannot unpack SQLite", e);
    }
  }

  /** Returns the folder with this version's library. Other versions are deleted. */
  static Path unpack(Path parent) throws IOException {
    Path folder =
        parent.resolve(
            "sqlite-" + SQLiteJDBCLoader.getVersion() + "-" + System.getProperty("os.arch"));
    String name = LibraryLoaderUtil.getNativeLibName();
    if (Files.exists(folder.resolve(name))) {
      return folder;
    }
    if (Files.exists(parent)) {
      MoreFiles.deleteDirectoryContents(parent, RecursiveDeleteOption.ALLOW_INSECURE);
    }
    BodyFiles.makeFolder(folder);
    Path part = folder.resolve(name + ".part");
    try (InputStream library =
        SQLiteJDBCLoader.class.getResourceAsStream(
            LibraryLoaderUtil.getNativeLibResourcePath() + "/" + name)) {
      if (library == null) {
        throw new IOException("the driver has no library for this system");
      }
      Files.copy(library, part);
    }
    // Loading half a library would crash the JVM at every start.
    Disk disk = new Disk();
    disk.sync(part);
    disk.move(part, folder.resolve(name));
    return folder;
  }
}
