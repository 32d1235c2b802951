// A web of many hosts, some of which the agent cannot carry. Browsers reach it at 127.0.0.1 and agents at 127.0.0.2.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import https from "node:https";
import { text } from "node:stream/consumers";
import tls from "node:tls";
import express from "express";
import { makeCertificate } from "../lib/nginx.mjs";

const PNG = fs.readFileSync(new URL("../../extension/icons/on-16.png", import.meta.url));
const FOR_AGENTS = "127.0.0.2";
export const MANY = 300;

/** Each has the hosts h0, h1 and so on under it. */
const FAMILIES = {
  "many.test": { count: MANY },
  // Its certificate comes from a root that only browsers have.
  "own.test": {},
  // It answers the agent with a bot challenge, or with what is not HTTP, but for its pages.
  "wall.test": {},
  "garbled.test": {},
  // For the agent, it is outside the allowed networks, or has no address.
  "inside.test": { address: "127.0.0.3" },
  "unknown.test": { address: null },
};
const SINGLES = [
  "news",
  "www.app",
  "api.app",
  "cdn",
  "assets",
  "clinic",
  "member",
  "token",
  "back",
  "calls",
].map((name) => `${name}.test`);

export async function startWeb() {
  const [ca, browsersOnly] = [makeCertificate(["Test root"]), makeCertificate(["Browsers' root"])];
  const read = ({ key, cert }) => ({ key: fs.readFileSync(key), cert: fs.readFileSync(cert) });
  const usual = read(
    makeCertificate([...SINGLES, ...Object.keys(FAMILIES).map((name) => `*.${name}`)], ca),
  );
  const own = tls.createSecureContext(read(makeCertificate(["*.own.test"], browsersOnly)));
  const log = [];
  const options = {
    ...usual,
    SNICallback: (name, use) => use(null, name.endsWith(".own.test") ? own : undefined),
  };
  const app = application(log);
  const servers = ["127.0.0.1", FOR_AGENTS].map((host) =>
    https.createServer(options, app).listen({ host, port: 443, backlog: 2048 }),
  );
  await Promise.all(servers.map((server) => once(server, "listening")));

  const resolve = Object.fromEntries([
    ...SINGLES.map((name) => [name, FOR_AGENTS]),
    ...Object.entries(FAMILIES).flatMap(([family, { count = 40, address = FOR_AGENTS }]) =>
      address ? Array.from({ length: count }, (_, index) => [`h${index}.${family}`, address]) : [],
    ),
  ]);
  const used = {};
  return {
    ca,
    browsersOnly,
    hosts: [],
    settings: { origin: { ca_file: ca.cert, resolve, private_networks: [`${FOR_AGENTS}/32`] } },
    /** A host of a family that nobody has used yet. */
    fresh(family) {
      used[family] = (used[family] ?? -1) + 1;
      return `h${used[family]}.${family}`;
    },
    /** The requests whose "HOST/PATH" has `part` in it: `{by, method, url, body}`. */
    requests: (part) => log.filter(({ url }) => url.includes(part)),
    stop() {
      for (const server of servers) server.close().closeAllConnections();
    },
  };
}

function application(log) {
  const sessions = new Set();
  const page = (response, html) =>
    response
      .set("cache-control", "no-store")
      .send(`<!doctype html><link rel=icon href=data:,>${html}`);
  return express()
    .use(async (request, response, next) => {
      const { method, hostname, url, socket, headers } = request;
      const by = socket.localAddress === FOR_AGENTS ? "agent" : "browser";
      request.body = await text(request);
      log.push({ by, method, url: hostname + url, body: request.body });
      response.set({
        "access-control-allow-origin": headers.origin ?? "*",
        "access-control-allow-credentials": "true",
        "access-control-allow-methods": "PUT",
        "access-control-allow-headers": "authorization",
      });
      // A CONNECT that crosses a step-aside is tunnelled, so the browser's own request may come from
      // the agent's address. Only what has been through HTTP/2 to the agent has this name in lower case.
      const isTunnelled = request.rawHeaders.includes("Sec-Fetch-Mode");
      if (by === "browser" || isTunnelled || url === "/blank") next();
      else if (hostname.endsWith(".wall.test"))
        response.status(403).set("cf-mitigated", "challenge").end();
      else if (hostname.endsWith(".garbled.test"))
        socket.end("HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab");
      else next();
    })
    .get(/\.png$/, (_, response) =>
      response.set("cache-control", "public, max-age=86400").type("png").send(PNG),
    )
    .get(/\.js$/, (_, response) => response.type("js").send("self.ran = true;"))
    .get("/remember", (_, response) =>
      page(response.cookie("id", "1", { httpOnly: true, secure: true, maxAge: 1e10 }), ""),
    )
    .get("/login", (_, response) =>
      page(
        response,
        "<form method=post action=/session><input name=user><input name=password type=password><button>Go</button></form>",
      ),
    )
    .post("/session", (request, response) => {
      if (new URLSearchParams(request.body).get("password") !== "hunter2")
        return response.sendStatus(403);
      const id = randomUUID();
      sessions.add(id);
      response
        .cookie("sid", id, { httpOnly: true, secure: true, domain: "app.test" })
        .redirect(303, "/account");
    })
    .get("/account", (request, response) => {
      if (!sessions.has(/sid=([\w-]+)/.exec(request.headers.cookie)?.[1]))
        return response.sendStatus(401);
      page(
        response,
        "<h1>Signed in</h1><img src=/avatar.png><img src=https://api.app.test/chart.png><img src=https://assets.test/logo.png>",
      );
    })
    .use(({ method, body }, response) => page(response, `<title>${method} ${body}</title>`));
}

/** Runs in a page: loads images, and gives the addresses of those that failed. */
export async function loadImages(urls) {
  const load = (src) =>
    new Promise((resolve) =>
      Object.assign(new Image(), { onload: () => resolve([]), onerror: () => resolve([src]), src }),
    );
  return (await Promise.all(urls.map(load))).flat();
}
