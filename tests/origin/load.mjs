// An origin with files that hang, trickle and never end, and clients that leave or stop reading.
import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import https from "node:https";
import tls from "node:tls";
import { startServer } from "./servers.mjs";

const BLOCK = Buffer.alloc(64 * 1024, "squirrel");
const LARGE = 1024 * BLOCK.length;

/** `open` has the responses that are neither finished nor cancelled, and `seen` every target. */
export async function startSlowOrigin(options) {
  const [open, seen] = [new Set(), []];
  const server = await startServer((request, response) => {
    seen.push(request.url);
    open.add(response.on("close", () => open.delete(response)));
    const [, kind, caching] = request.url.split("/");
    const headers = { "cache-control": caching === "stored" ? "max-age=3600" : "no-store" };
    if (kind === "small") response.writeHead(200, headers).end("small");
    if (kind === "stall" || kind === "trickle" || kind === "flood") {
      response
        .writeHead(200, { ...headers, "content-length": LARGE })
        .write(BLOCK.subarray(0, 1000));
    }
    if (kind === "trickle") {
      const timer = setInterval(() => response.write(BLOCK.subarray(0, 4000)), 250);
      response.on("close", () => clearInterval(timer));
    }
    if (kind === "flood") flood(response, LARGE - 1000);
  }, options);
  return Object.assign(server, { open, seen });
}

function flood(response, left) {
  if (left > 0)
    response.write(
      BLOCK.subarray(0, left),
      (error) => error || flood(response, left - BLOCK.length),
    );
}

/** TLS to `url`'s server through the agent, with any further `options` of `tls.connect`. */
export async function tunnel(agent, url, options) {
  const { hostname, port } = new URL(url);
  const connect = http.request({
    host: "127.0.0.1",
    port: agent.proxyPort,
    method: "CONNECT",
    path: `${hostname}:${port || 443}`,
    agent: false,
  });
  const [, socket] = await once(connect.end(), "connect");
  return tls
    .connect({ socket, servername: hostname, ca: agent.ca, ...options })
    .on("error", () => {});
}

/** Sends a GET on a connection of its own, reads nothing, and returns the request: `destroy()` leaves. */
export async function begin(agent, url) {
  const { protocol, host, pathname } = new URL(url);
  const socket = protocol === "https:" && (await tunnel(agent, url));
  const request = socket
    ? https.request({ path: pathname, headers: { host }, createConnection: () => socket })
    : http.request({
        host: "127.0.0.1",
        port: agent.proxyPort,
        path: url,
        headers: { host },
        agent: false,
      });
  return request
    .on("error", () => {})
    .on("response", (response) => response.on("error", () => {}))
    .end();
}

/** An HTTP/2 session through the agent, as a browser has. */
export async function session(agent, url) {
  const socket = await tunnel(agent, url, { ALPNProtocols: ["h2"] });
  await once(socket, "secureConnect");
  return http2.connect(url, { createConnection: () => socket }).on("error", () => {});
}

/** Runs `action(index)` `count` times, `width` at a time. */
export async function inParallel(count, width, action) {
  const results = [];
  let next = 0;
  const work = async () => {
    for (let index = next++; index < count; index = next++) results[index] = await action(index);
  };
  await Promise.all(Array.from({ length: width }, work));
  return results;
}
