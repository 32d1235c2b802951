// A counting origin for tests of sharing, and a way to choose which member is a URL's home.
import { createHash } from "node:crypto";
import { once } from "node:events";
import http from "node:http";

export const FRESH = { "cache-control": "max-age=3600" };

/** Starts `handler` as the listed site cdn.test, until the test ends. */
export async function startOrigin(context, handler) {
  const requests = [];
  const server = http.createServer((request, response) => {
    requests.push(`${request.method} ${request.url}`);
    handler(request, response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  context.after(() => server.close().closeAllConnections());
  return {
    requests,
    url: (path) => `http://cdn.test:${server.address().port}${path}`,
    settings: { sites: { add: ["cdn.test"] }, origin: { resolve: { "cdn.test": "127.0.0.1" } } },
  };
}

/** The first of `urlOf(0)`, `urlOf(1)` and so on whose home is `home`, among the node ids `all`. */
export function homedAt(home, all, urlOf) {
  const ring = 1n << 128n;
  for (let number = 0; ; number++) {
    const url = urlOf(number);
    const key = BigInt(`0x${createHash("sha1").update(url).digest("hex").slice(0, 32)}`);
    const distance = (id) => {
      const clockwise = (BigInt(`0x${id}`) - key + ring) % ring;
      return clockwise < ring / 2n ? clockwise : ring - clockwise;
    };
    if (all.every((id) => distance(home) <= distance(id))) return url;
  }
}
