/** Real servers and clients on loopback, for the tests of every package. */
@NullMarked
package squirrel.agent.testing;

import org.jspecify.annotations.NullMarked;
