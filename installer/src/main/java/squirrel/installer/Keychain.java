package squirrel.installer;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** The login keychain of macOS, which all browsers there consult. A change asks for a password. */
record Keychain(Machine machine) implements TrustStore {
  @Override
  public String title() {
    return "the login keychain";
  }

  @Override
  public Contents look() throws IOException {
    // Both commands fail when they have nothing to list.
    return new Contents(
        namesFrom("security", "find-certificate", "-a", "-c", "Squirrel CA", file()),
        namesFrom("security", "dump-trust-settings"));
  }

  @Override
  public void add(String name, Path pemFile) throws IOException {
    machine.run(
        "security",
        "add-trusted-cert",
        "-r",
        "trustRoot",
        "-p",
        "ssl",
        "-k",
        file(),
        pemFile.toString());
  }

  @Override
  public void remove(String name) throws IOException {
    machine.run("security", "delete-certificate", "-t", "-c", name, file());
  }

  private Set<String> namesFrom(String... command) throws IOException {
    return Root.namesIn(machine.commands().run(List.of(command)).output());
  }

  private String file() {
    return machine.home().resolve("Library/Keychains/login.keychain-db").toString();
  }
}
