/**
 * Finds the LAN and the members that announce themselves on it. What it reports are introductions,
 * never proof of life. Uses {@code protocol} and JmDNS.
 */
@NullMarked
package squirrel.agent.discovery;

import org.jspecify.annotations.NullMarked;
