package squirrel.installer;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;

/** The user's own root store on Windows, which all browsers there consult. A change asks first. */
record WindowsRoots(Machine machine) implements TrustStore {
  @Override
  public String title() {
    return "your Trusted Root Certification Authorities";
  }

  @Override
  public Contents look() throws IOException {
    Set<String> names = Root.namesIn(machine.run("certutil", "-user", "-store", "Root"));
    return new Contents(names, names);
  }

  @Override
  public void add(String name, Path pemFile) throws IOException {
    machine.run("certutil", "-user", "-addstore", "Root", pemFile.toString());
  }

  @Override
  public void remove(String name) throws IOException {
    machine.run("certutil", "-user", "-delstore", "Root", name);
  }
}
