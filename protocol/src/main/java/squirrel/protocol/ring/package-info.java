/**
 * Pastry with b = 4 and a leaf set of 16: a node's state, its messages, and the joining, routing
 * and repair that act on them. It has no sockets, threads or clock; those come in as a {@code
 * RingTransport} and a {@code Timeline}. Uses {@code protocol.id} and {@code protocol.wire}.
 */
@NullMarked
package squirrel.protocol.ring;

import org.jspecify.annotations.NullMarked;
