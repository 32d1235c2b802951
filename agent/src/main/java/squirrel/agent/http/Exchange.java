package squirrel.agent.http;

/**
 * A finished request, for statistics.
 *
 * @param bytes the body bytes that the client was sent
 */
public record Exchange(
    String method, Url url, Client client, int status, Outcome outcome, long bytes) {}
