/**
 * What an object's home node decides, in the home-store and directory schemes. The agent and the
 * simulator both run it. It may use ids and peers; time is an argument, in milliseconds.
 */
@NullMarked
package squirrel.protocol.scheme;

import org.jspecify.annotations.NullMarked;
