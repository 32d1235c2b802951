// A light stand-in for a browser: it asks for a page's files as Chromium would, and checks each body.
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import http2 from "node:http2";
import https from "node:https";
import { buffer } from "node:stream/consumers";
import tls from "node:tls";
import { gunzipSync } from "node:zlib";

const CONNECTIONS_A_HOST = 6;
const FILE_LIMIT_MS = 300_000;
const ACCEPT = {
  image: "image/avif,image/webp,image/apng,image/svg+xml,image/*,*/*;q=0.8",
  style: "text/css,*/*;q=0.1",
};

function headersFor(web, page, { url, kind, cors }) {
  const anonymous = cors || kind === "font";
  const headers = {
    "user-agent": "Mozilla/5.0 (X11; Linux x86_64) Chrome/156.0.0.0",
    accept: ACCEPT[kind] ?? "*/*",
    "accept-encoding": "gzip, deflate, br, zstd",
    "sec-fetch-dest": kind,
    "sec-fetch-mode": anonymous ? "cors" : "no-cors",
    referer: `https://${page.host}/`,
  };
  if (anonymous) headers.origin = `https://${page.host}`;
  else if (web.setsCookie(new URL(url).hostname)) headers.cookie = "_ga=1";
  return headers;
}

/** Goes straight to the origin, which speaks HTTP/1.1. */
export function directTransport(web) {
  const ca = fs.readFileSync(web.ca.cert);
  const agents = new Map();
  return {
    async send({ hostname, pathname, search }, headers) {
      if (!agents.has(hostname)) {
        agents.set(
          hostname,
          new https.Agent({ keepAlive: true, maxSockets: CONNECTIONS_A_HOST, ca }),
        );
      }
      const options = { host: "127.0.0.1", servername: hostname, path: pathname + search };
      const request = https.get({
        ...options,
        agent: agents.get(hostname),
        headers: { ...headers, host: hostname },
      });
      const [response] = await once(request, "response");
      return {
        status: response.statusCode,
        headers: response.headers,
        body: await buffer(response),
      };
    },
    close() {
      for (const agent of agents.values()) agent.destroy();
      agents.clear();
    },
  };
}

/**
 * Goes through a browser's port of an agent, with one HTTP/2 session for each host.
 * @param reach gives the number at which this process reaches one of the agent's ports
 */
export async function proxiedTransport(agent, reach = (port) => port) {
  await agent.control("hello", { protocol: 1, browser: "chromium", version: "0.2.0" });
  const { port: own, username, password } = await agent.control("open");
  const port = await reach(own);
  const secureContext = tls.createSecureContext({ ca: (await agent.control("ca")).pem });
  const login = `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;
  const sessions = new Map();

  async function connect(host) {
    const headers = { host: `${host}:443`, "proxy-authorization": login };
    const options = {
      host: "127.0.0.1",
      port,
      method: "CONNECT",
      path: headers.host,
      agent: false,
    };
    const [response, socket] = await once(http.request({ ...options, headers }).end(), "connect");
    if (response.statusCode !== 200) throw new Error(`CONNECT got ${response.statusCode}`);
    const createConnection = () =>
      tls.connect({ socket, servername: host, secureContext, ALPNProtocols: ["h2"] });
    // A failure shows on each of the session's streams as well.
    return http2.connect(`https://${host}`, { createConnection }).on("error", () => {});
  }

  return {
    async send({ hostname, pathname, search }, headers) {
      if (!sessions.has(hostname)) sessions.set(hostname, connect(hostname));
      const stream = (await sessions.get(hostname)).request({
        ...headers,
        ":path": pathname + search,
      });
      const [answer] = await once(stream, "response");
      return { status: answer[":status"], headers: answer, body: await buffer(stream) };
    },
    close() {
      for (const session of sessions.values())
        session.then(
          (open) => open.close(),
          () => {},
        );
      sessions.clear();
    },
  };
}

/** Loads a page, and gives `{url, bytes, status}` for each file, with an `error` if it failed or was wrong. */
export async function loadPage(web, page, transport) {
  const load = async (file) => {
    const limit = AbortSignal.timeout(FILE_LIMIT_MS);
    const late = once(limit, "abort").then(() => ({ status: "no answer" }));
    try {
      const asked = transport.send(new URL(file.url), headersFor(web, page, file));
      const { status, headers, body } = await Promise.race([asked, late]);
      if (status !== 200) throw new Error(`status ${status}`);
      const decoded = headers["content-encoding"] ? gunzipSync(body) : body;
      if (!decoded.equals(web.bodyAt(file.url))) throw new Error("wrong bytes");
      return { url: file.url, bytes: body.length, status: headers["cache-status"] };
    } catch (error) {
      return { url: file.url, bytes: 0, error: error.message };
    }
  };
  return Promise.all(page.files.map(load)).finally(() => transport.close());
}
