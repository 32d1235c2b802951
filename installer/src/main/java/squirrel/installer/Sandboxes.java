package squirrel.installer;

import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;

/** What to tell a user whose browser is a Snap or a Flatpak, and so cannot freely start a host. */
final class Sandboxes {
  private Sandboxes() {}

  static List<Finding> on(Machine machine) {
    List<Finding> notes = new ArrayList<>();
    for (Browser browser : Browser.values()) {
      if (Files.isDirectory(browser.snap(machine))) {
        notes.add(browser == Browser.FIREFOX ? firefoxSnap() : confined(browser, "Snap"));
      }
      if (Files.isDirectory(browser.flatpak(machine))) {
        notes.add(confined(browser, "Flatpak"));
      }
    }
    return notes;
  }

  private static Finding firefoxSnap() {
    return new Finding.Note(
        "Firefox is a Snap, so the desktop asks once whether it may start " + Manifest.HOST + ".",
        "Choose Allow. If you refused or were never asked, run `flatpak permission-set"
            + " webextensions "
            + Manifest.HOST
            + " snap.firefox yes` and restart Firefox.");
  }

  private static Finding confined(Browser browser, String kind) {
    return new Finding.Note(
        "The %s of %s cannot start programs outside its sandbox.".formatted(kind, browser.title()),
        "To use Squirrel in %s, install it from a .deb or .rpm package."
            .formatted(browser.title()));
  }
}
