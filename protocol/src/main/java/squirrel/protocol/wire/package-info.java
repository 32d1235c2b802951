/** JSON as every Squirrel message uses it. Uses nothing else of Squirrel. */
@NullMarked
package squirrel.protocol.wire;

import org.jspecify.annotations.NullMarked;
