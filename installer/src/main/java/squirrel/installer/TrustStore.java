package squirrel.installer;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;

/** A place where a browser looks for trusted roots. */
interface TrustStore {
  /** The names of Squirrel's roots in a store, and those of them that are trusted for TLS. */
  record Contents(Set<String> held, Set<String> trusted) {}

  /** What it is, as in "the login keychain". */
  String title();

  Contents look() throws IOException;

  void add(String name, Path pemFile) throws IOException;

  void remove(String name) throws IOException;
}
