/** The names of nodes, objects and bodies, as values. Uses nothing else of Squirrel. */
@NullMarked
package squirrel.protocol.id;

import org.jspecify.annotations.NullMarked;
