package squirrel.installer;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The trust stores that some browsers consult, and what stood in the way of finding them. */
record TrustStores(List<TrustStore> stores, List<Finding> obstacles) {
  /** The stores that {@code browsers} consult now. */
  static TrustStores of(List<Browser> browsers, Machine machine, Receipt receipt) {
    var found = new TrustStores(new ArrayList<>(), new ArrayList<>());
    if (machine.os() == Os.LINUX) {
      List<Browser> family = browsers.stream().filter(b -> b != Browser.FIREFOX).toList();
      if (!family.isEmpty()) {
        // The older folder hides the newer one, so it is used only if it is already there.
        Path folder = Files.isDirectory(older(machine)) ? older(machine) : newer(machine);
        found.stores.add(new NssDatabase(Browser.list(family), folder, machine, receipt));
      }
      if (browsers.contains(Browser.FIREFOX)) {
        found.addFirefox(machine, receipt);
      }
    } else if (!browsers.isEmpty()) {
      found.stores.add(
          machine.os() == Os.MACOS ? new Keychain(machine) : new WindowsRoots(machine));
    }
    return found;
  }

  /** Every store that an installation may have changed. */
  static TrustStores all(Machine machine, Receipt receipt) {
    TrustStores found = of(List.of(Browser.FIREFOX), machine, receipt);
    if (machine.os() == Os.LINUX) {
      for (Path folder : List.of(older(machine), newer(machine))) {
        found.stores.add(new NssDatabase("the Chromium family", folder, machine, receipt));
      }
    }
    return found;
  }

  private static Path older(Machine machine) {
    return machine.home().resolve(".pki/nssdb");
  }

  private static Path newer(Machine machine) {
    return machine.folder("XDG_DATA_HOME", ".local/share").resolve("pki/nssdb");
  }

  private void addFirefox(Machine machine, Receipt receipt) {
    Set<Path> profiles = new LinkedHashSet<>();
    for (Path folder : Browser.FIREFOX.folders(machine)) {
      Path ini = folder.resolve("profiles.ini");
      try {
        if (Files.isDirectory(folder)) {
          profiles.addAll(FirefoxProfiles.inside(folder));
          profiles.addAll(FirefoxProfiles.listedIn(ini));
        }
      } catch (IOException e) {
        obstacles.add(
            new Finding.Obstacle(
                ini + " cannot be read, and was left alone: " + Plan.causeOf(e) + ".",
                "Mend it, or let Firefox write it anew from about:profiles; then try again."));
      }
    }
    profiles.forEach(profile -> stores.add(new NssDatabase("Firefox", profile, machine, receipt)));
  }
}
