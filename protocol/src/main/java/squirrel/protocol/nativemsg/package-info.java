/** The frames of native messaging, which the control socket uses too. Uses only the JDK. */
@NullMarked
package squirrel.protocol.nativemsg;

import org.jspecify.annotations.NullMarked;
