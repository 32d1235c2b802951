package squirrel.agent.store;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A part of the listing of all entries.
 *
 * @param next where the next page starts; null after the last
 */
public record Page(List<Entry> entries, @Nullable Long next) {}
