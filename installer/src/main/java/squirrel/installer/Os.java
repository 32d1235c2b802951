package squirrel.installer;

/** The systems on which browsers can be set up. */
public enum Os {
  LINUX,
  MACOS,
  WINDOWS;

  /** From the {@code os.name} property. The BSDs keep their files where Linux does. */
  public static Os named(String name) {
    if (name.startsWith("Windows")) {
      return WINDOWS;
    }
    return name.startsWith("Mac") ? MACOS : LINUX;
  }
}
