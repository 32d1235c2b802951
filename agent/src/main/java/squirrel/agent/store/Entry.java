package squirrel.agent.store;

import squirrel.protocol.id.Digest;

/** A stored response: its head, and the length and SHA-256 of its body. */
public record Entry(Head head, long length, Digest digest) {}
