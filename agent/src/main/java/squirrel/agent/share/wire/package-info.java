/**
 * The messages by which members share objects, and their frames. See docs/protocol/sharing.md. Uses
 * the overlay to carry them.
 */
@NullMarked
package squirrel.agent.share.wire;

import org.jspecify.annotations.NullMarked;
