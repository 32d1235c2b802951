/**
 * Who belongs to the group: the roster that keepers sign, members' names and totals, and how both
 * spread. Uses keys, settings and the overlay.
 */
@NullMarked
package squirrel.agent.members.internal;

import org.jspecify.annotations.NullMarked;
