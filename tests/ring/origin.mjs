// An origin whose every file can be checked: /SIZE/NAME is SIZE bytes that follow from the path.
import { createCipheriv, createHash } from "node:crypto";
import { once } from "node:events";
import http from "node:http";

export function contentOf(pathname) {
  const key = createHash("sha256").update(pathname).digest();
  const size = Number(pathname.split("/")[1]);
  return createCipheriv("aes-256-ctr", key, Buffer.alloc(16)).update(Buffer.alloc(size));
}

function answer(request, response) {
  const body = contentOf(request.url);
  const headers = {
    "cache-control": "max-age=86400",
    "content-type": "application/octet-stream",
    "accept-ranges": "bytes",
    etag: '"1"',
  };
  const range = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? "");
  const first = Number(range?.[1] ?? 0);
  const last = Math.min(Number(range?.[2] || Infinity), body.length - 1);
  if (range) headers["content-range"] = `bytes ${first}-${last}/${body.length}`;
  response.writeHead(range ? 206 : 200, { ...headers, "content-length": last - first + 1 });
  response.end(body.subarray(first, last + 1));
}

/** Listens on port 80 of `address`. `requests` counts what it has been asked. */
export async function startOrigin(address) {
  const origin = { requests: 0, close: () => server.close().closeAllConnections() };
  const server = http.createServer({ keepAliveTimeout: 60_000 }, (request, response) => {
    origin.requests++;
    answer(request, response);
  });
  await once(server.listen(80, address), "listening");
  return origin;
}
