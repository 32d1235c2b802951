package squirrel.agent.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsFilesTest {
  private static final String CLEAN = "# María's laptop\n[cache]\nsize = \"3GB\" # a third\n";

  private Folders folders;
  private SettingsFiles files;

  @BeforeEach
  void makeFolders(@TempDir Path root) {
    folders = Folders.under(root);
    files = new SettingsFiles(folders);
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8,true",
    "UTF-8,false",
    "UTF-16LE,true",
    "UTF-16LE,false",
    "UTF-16BE,true",
    "UTF-16BE,false",
    "UTF-32LE,true",
    "UTF-32BE,true",
    "windows-1252,false"
  })
  void aFileFromWindowsIsReadAndSavedAgainInItsOwnEncoding(Charset charset, boolean marked)
      throws IOException {
    String saved = (marked ? "\ufeff" : "") + CLEAN.replace("\n", "\r\n");
    Files.write(folders.configFile(), saved.getBytes(charset));
    assertThat(files.load().settings()).isEqualTo(Settings.parse(CLEAN));

    set("cache.size", "5 GB");
    assertThat(folders.configFile())
        .hasBinaryContent(saved.replace("3GB", "5 GB").getBytes(charset));
  }

  @Test
  void aValueInAnUnknownCodePageIsNotGuessedAt() throws IOException {
    Files.writeString(folders.configFile(), "[origin]\nca_file = 'María.pem'\n", ISO_8859_1);
    assertThatThrownBy(files::load)
        .hasMessage(
            folders.configFile()
                + ": line 2: this line is in an unknown encoding; save the file as UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          ``                                      | [verify];mode = "strict";
          [cache] # c;                            | [cache] # c;;[verify];mode = "strict";
          [verify] # v;;# next;[cache];           | [verify] # v;mode = "strict";;# next;[cache];
          [verify];rate = 0 # r                   | [verify];rate = 0 # r;mode = "strict"
          [verify];# mode = "x";"mode"='group'#m; | [verify];# mode = "x";"mode"="strict"#m;
          verify.rate = 0;[cache];                | verify.rate = 0;verify.mode = "strict";[cache];
          verify = { rate = 0 } # v;              | verify = { "rate" = 0, "mode" = "strict" } # v;
          """)
  void aChangeTouchesOnlyItsOwnValue(String before, String after) throws IOException {
    Files.writeString(folders.configFile(), before.replace(';', '\n'));
    assertThat(set("verify.mode", "strict").settings().verify().mode())
        .isEqualTo(VerifyMode.STRICT);
    assertThat(Files.readString(folders.configFile()).replace('\n', ';')).isEqualTo(after);
  }

  @Test
  void commentsInsideAListOutliveItsEntries() throws IOException {
    Files.writeString(
        folders.configFile(),
        """
        [sites]
        add = [ # ours
          'a.test', # the "first"
          # old
          "b.test", # gone
        ] # end
        """);
    files.change(now -> SiteEdits.of(now.settings(), List.of("c.test"), List.of("b.test")));
    assertThat(folders.configFile())
        .hasContent(
            """
            [sites]
            add = [ # ours
              "a.test", # the "first"
              # old
              # gone
              "c.test",
            ] # end
            """);
  }

  @Test
  void aWrongValueOrABrokenFileLeavesTheFileAlone() throws IOException {
    Files.writeString(folders.configFile(), CLEAN, UTF_16LE);
    assertThatThrownBy(() -> set("cache.size", "1GB\"\n[proxy]\nauth = false #"))
        .hasMessageContaining("is not a size");
    assertThat(Files.readString(folders.configFile(), UTF_16LE)).isEqualTo(CLEAN);

    Files.writeString(folders.configFile(), "[cache");
    assertThatThrownBy(() -> set("cache.size", "1GB")).hasMessageContaining("line 1");
    assertThat(folders.configFile()).hasContent("[cache");
  }

  @Test
  void aLinkedFileStaysALink() throws IOException {
    Path real = Files.writeString(folders.home().resolve("dotfile"), CLEAN);
    Files.createSymbolicLink(folders.configFile(), real);
    set("cache.size", "1GB");
    assertThat(real).content(UTF_8).contains("1GB");
  }

  @Test
  void aRelativePathStartsAtTheFileThatNamesIt() {
    assertThat(set("origin.ca_file", "roots.pem").settings().origin().caFile())
        .contains(folders.configFile().resolveSibling("roots.pem"));
  }

  @Test
  void theMachinesValuesAreDefaultsUnlessLocked() throws IOException {
    Files.writeString(
        folders.machineFile(),
        "admin.lock = ['sites', 'verify.mode']\nverify.mode = 'strict'\ncache = { size = '1GB', memory = '1MB' }");
    Files.writeString(
        folders.configFile(), "verify.mode = 'group'\nsites.add = ['a.test']\ncache.size = '5GB'");

    assertThat(files.load().settings())
        .isEqualTo(
            Settings.parse("verify.mode = 'strict'\ncache = { size = '5GB', memory = '1MB' }"));
    assertThatThrownBy(() -> set("sites.plain_http", "true"))
        .hasMessage(
            "sites.plain_http is locked by your administrator, in " + folders.machineFile());
  }

  @Test
  void aMisspeltLockIsAnErrorRatherThanNoLock() throws IOException {
    Files.writeString(folders.machineFile(), "[admin]\nlock = ['verify.mod']");
    assertThatThrownBy(files::load)
        .hasMessageContaining("line 2: admin.lock: \"verify.mod\" cannot be locked");
  }

  private Configuration set(String name, String typed) {
    return files.change(Map.of(name, SettingsFiles.typed(name, typed)));
  }
}
