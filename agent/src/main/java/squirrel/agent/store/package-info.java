/**
 * Keeps responses on disk, with the busiest in memory too. Knows nothing of HTTP's caching rules.
 * Uses {@code agent.http} and the protocol's ids and eviction policy.
 *
 * <p>The folder, in format 2 (the index's {@code user_version}):
 *
 * <pre>
 * lock            held by the one process that has the store open
 * index.db        SQLite in WAL mode: see IndexSchema, and EntryCodec for an entry's record
 * bodies/ab/ab..  a file for each distinct body, named by its SHA-256: see BodyFormat
 * incoming/       bodies being written; emptied at every start
 * </pre>
 *
 * <p>A body is written whole and renamed into {@code bodies} before the index names it, and leaves
 * the index before it is deleted, so a crash can leave an orphan file but not a partial entry. The
 * fsync follows in the background; a body that had not had it is read through at the next start.
 */
@NullMarked
package squirrel.agent.store;

import org.jspecify.annotations.NullMarked;
