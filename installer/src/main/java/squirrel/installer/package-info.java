/**
 * Where browsers keep native-messaging manifests and trusted roots on Linux, macOS and Windows, and
 * how to put Squirrel's there and take them out again, for one user and without root.
 *
 * <p>{@link squirrel.installer.Installer} only looks, and returns a plan; nothing changes until the
 * plan is carried out. This module knows nothing of the agent.
 */
@NullMarked
package squirrel.installer;

import org.jspecify.annotations.NullMarked;
