// An origin whose bodies follow from their URLs, so that any answer of any size can be checked.
import { createCipheriv, createHash } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";

const ZEROS = Buffer.alloc(256 * 1024);

/** The body of `/SIZE/anything`, in pieces. */
function* content(pathname) {
  const key = createHash("sha256").update(pathname).digest();
  const stream = createCipheriv("aes-256-ctr", key, Buffer.alloc(16));
  for (let left = Number(pathname.split("/")[1]); left > 0; left -= ZEROS.length) {
    yield stream.update(ZEROS.subarray(0, Math.min(left, ZEROS.length)));
  }
}

async function* slowly(pieces) {
  for (const piece of pieces) {
    yield piece;
    await sleep(15);
  }
}

/** The SHA-256 of an iterable or a stream, in hex. */
export async function sha256(pieces) {
  const hash = createHash("sha256");
  for await (const piece of pieces) hash.update(piece);
  return hash.digest("hex");
}

export const expectedHash = (url) => sha256(content(new URL(url).pathname));

/** Fetches through an agent without holding the body: `{hit, right, cacheStatus}`. */
export async function download(agent, url) {
  const response = await agent.request(url);
  const cacheStatus = response.headers["cache-status"] ?? "";
  const hash = await sha256(response);
  const right = response.statusCode === 200 && hash === (await expectedHash(url));
  return { hit: cacheStatus.includes("; hit"), right, cacheStatus };
}

/** The words `chunked`, `slow` and `cookie` in a name choose how it is sent. */
export async function startOrigin() {
  const requests = new Map();
  const server = http.createServer((request, response) => {
    const { url } = request;
    requests.set(url, (requests.get(url) ?? 0) + 1);
    response.setHeader("cache-control", "max-age=86400");
    if (!url.includes("chunked")) response.setHeader("content-length", url.split("/")[1]);
    if (url.includes("cookie")) response.setHeader("set-cookie", "id=1");
    const pieces = url.includes("slow") ? slowly(content(url)) : content(url);
    pipeline(pieces, response).catch(() => response.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: (size, name) => `http://127.0.0.1:${server.address().port}/${size}/${name}`,
    count: (url) => requests.get(new URL(url).pathname) ?? 0,
    close: () => server.close().closeAllConnections(),
  };
}
