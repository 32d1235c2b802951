/**
 * The way to origin servers: names, the address guard, upstream proxies, TLS, and HTTP/1.1 and 2.
 * Uses the HTTP model, the header rules and the settings.
 */
@NullMarked
package squirrel.agent.origin;

import org.jspecify.annotations.NullMarked;
