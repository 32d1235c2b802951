/**
 * Large bodies in chunks: their lists of hashes, and their download from several holders at once.
 * Uses the store, the sharing messages and the record of members' conduct.
 */
@NullMarked
package squirrel.agent.share.chunks;

import org.jspecify.annotations.NullMarked;
