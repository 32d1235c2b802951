package squirrel.installer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Bytes;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** What is found on Linux. The system tests run the same plans against the real certutil. */
class LinuxTest {
  private final FakeSystem linux = new FakeSystem(Os.LINUX);

  private List<String> deeds() throws IOException {
    return linux.install().all(Finding.Change.class).stream()
        .map(change -> change.deed().replace(linux.machine.home().toString(), "~"))
        .toList();
  }

  @Test
  void withoutABrowserThereIsNothingToChangeAndTheUserIsToldWhy() throws IOException {
    assertThat(linux.install().findings())
        .singleElement()
        .isInstanceOfSatisfying(
            Finding.Obstacle.class, o -> assertThat(o.remedy()).contains("Start one of"));
  }

  @Test
  void theChromiumFamilySharesTheOlderDatabaseOnlyIfItExists() throws IOException {
    linux.with(".config/google-chrome", ".config/microsoft-edge", ".config/vivaldi");
    assertThat(deeds())
        .last()
        .asString()
        .endsWith("Chrome, Edge and Vivaldi (~/.local/share/pki/nssdb)");
    linux.with(".pki/nssdb");
    assertThat(deeds()).last().asString().endsWith("(~/.pki/nssdb)");
  }

  @Test
  void everyFirefoxProfileIsFoundWhereverItIs() throws IOException {
    linux.with(".config/mozilla/firefox/listed", ".config/mozilla/firefox/unlisted", "far away");
    Files.createFile(linux.path(".config/mozilla/firefox/unlisted/prefs.js"));
    String ini =
        "[Profile0]\r\nPath=listed\r\n; note\r\n[Profile1]\r\nPath=%s\r\n[Profile2]\r\nPath=gone\r\n"
            .formatted(linux.path("far away"));
    for (Charset charset : List.of(UTF_8, StandardCharsets.UTF_16LE, StandardCharsets.UTF_16BE)) {
      Files.writeString(
          linux.path(".config/mozilla/firefox/profiles.ini"), "\ufeff" + ini, charset);
      assertThat(String.join("\n", deeds()))
          .contains("~/.mozilla/native-messaging-hosts/", "/listed)", "/unlisted)", "(~/far away)")
          .doesNotContain("gone");
    }
  }

  @Test
  void aListOfProfilesThatCannotBeParsedIsReportedAndLeftAlone() throws IOException {
    linux.with(".mozilla/firefox");
    Path ini = Files.writeString(linux.path(".mozilla/firefox/profiles.ini"), "[General]\n<<<<");
    assertThat(linux.install().carryOut())
        .map(Finding::state)
        .singleElement()
        .asString()
        .contains("profiles.ini", "left alone", "line 2");
    assertThat(Files.readString(ini)).isEqualTo("[General]\n<<<<");
  }

  @Test
  void aMissingCertutilNamesThePackageToInstall() throws IOException {
    linux.with(".config/chromium");
    assertThat(linux.install().carryOut())
        .map(Finding.Obstacle::remedy)
        .singleElement()
        .asString()
        .contains("libnss3-tools");
  }

  @Test
  void aSnapOrFlatpakComesWithAdvice() throws IOException {
    linux.with("snap/firefox/common/.mozilla/firefox", ".var/app/com.brave.Browser");
    assertThat(linux.install().all(Finding.Note.class))
        .map(note -> note.state() + note.advice())
        .satisfiesExactly(
            brave -> assertThat(brave).contains("Flatpak of Brave"),
            firefox ->
                assertThat(firefox).contains("Allow", "org.squirrel.agent snap.firefox yes"));
  }

  @Property(seed = "1", tries = 200)
  void anyListOfProfilesGivesAPlan(@ForAll byte[] junk, @ForAll boolean asPath) throws IOException {
    FakeSystem system = new FakeSystem(Os.LINUX).with(".mozilla/firefox");
    byte[] start = (asPath ? "[Profile0]\nPath=" : "").getBytes(UTF_8);
    Files.write(system.path(".mozilla/firefox/profiles.ini"), Bytes.concat(start, junk));
    assertThat(system.install().all(Finding.Change.class)).hasSizeGreaterThanOrEqualTo(2);
  }
}
