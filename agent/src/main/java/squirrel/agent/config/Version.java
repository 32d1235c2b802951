package squirrel.agent.config;

import static java.util.Objects.requireNonNullElse;

/** This release's number. */
public final class Version {
  /** From the jar's manifest, which classes run straight from a build folder lack. */
  public static final String CURRENT =
      requireNonNullElse(Version.class.getPackage().getImplementationVersion(), "development");

  private Version() {}
}
