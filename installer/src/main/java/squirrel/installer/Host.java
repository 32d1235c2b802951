package squirrel.installer;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * How a browser starts Squirrel. A manifest can name a program but no arguments, so it names a
 * script that runs {@code squirrel relay}.
 *
 * @param launcher the {@code squirrel} command
 * @param java a Java runtime, since a browser started from the desktop may have none on its PATH
 * @param variables what the relay must see in its environment to find this user's folders
 * @param extensionIds the ids of copies of the add-on that may use it, besides the usual ones
 */
public record Host(
    Path launcher, Path java, Map<String, String> variables, List<String> extensionIds) {
  /** {@code text} as one word of a POSIX shell. */
  public static String quoted(String text) {
    return "'" + text.replace("'", "'\\''") + "'";
  }

  static String scriptName(Os os) {
    return os == Os.WINDOWS ? "native-host.bat" : "native-host";
  }

  String script(Os os) {
    return os == Os.WINDOWS ? batchFile() : shellScript();
  }

  private String shellScript() {
    var exports = new StringBuilder();
    new TreeMap<>(variables)
        .forEach((name, value) -> exports.append("export " + name + "=" + quoted(value) + "\n"));
    return """
        #!/bin/sh
        # Browsers start Squirrel through this file, which `squirrel install` wrote.
        %sjava=%s
        [ ! -x "$java/bin/java" ] || export JAVA_HOME="$java"
        launcher=%s
        [ -x "$launcher" ] || launcher=squirrel
        exec "$launcher" relay
        """
        .formatted(exports, quoted(java.toString()), quoted(launcher.toString()));
  }

  /** Nothing may be echoed: one stray byte on standard output ends the browser's connection. */
  private String batchFile() {
    List<String> lines = new ArrayList<>(List.of("@echo off", "chcp 65001 >nul <nul"));
    new TreeMap<>(variables)
        .forEach((name, value) -> lines.add("set \"" + name + "=" + value + "\""));
    lines.add("if exist \"" + java + "\\bin\\java.exe\" set \"JAVA_HOME=" + java + "\"");
    lines.add("\"" + launcher + "\" relay");
    return String.join("\r\n", lines).replace("%", "%%") + "\r\n";
  }
}
