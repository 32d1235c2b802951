// The origin of every replayed page, over HTTP/1.1 on 127.0.0.1:443.
import { EventEmitter, once } from "node:events";
import fs from "node:fs";
import https from "node:https";
import querystring from "node:querystring";
import { setTimeout as sleep } from "node:timers/promises";
import tls from "node:tls";
import { makeCertificate } from "../../tests/lib/nginx.mjs";
import { bodyOf, GIF, responseFor } from "./response.mjs";

/** Gives a cookie to each host that was mostly sent one. */
export const SETUP = { host: "setup.test" };
const DONE = "done.test";
const HOSTS_PER_CERTIFICATE = 40;
const SLOW_REQUEST_MS = 80;
const BLOCK = 16_384;
const PAGE = { "content-type": "text/html", "cache-control": "no-store" };

/** Runs in the page: asks for all files at once, and then tells the origin which failed. */
async function loadAll(files, report) {
  const add = (tag, fields, cors) =>
    new Promise((onload, onerror) => {
      const mode = cors && { crossOrigin: "anonymous" };
      document.head.append(
        Object.assign(document.createElement(tag), mode, fields, { onload, onerror }),
      );
    });
  const load = {
    image: (src, cors) => add("img", { src }, cors),
    script: (src, cors) => add("script", { src }, cors),
    style: (href, cors) => add("link", { rel: "stylesheet", href }, cors),
    font: (href) => add("link", { rel: "preload", as: "font", href }, true),
    empty: (url, cors) =>
      fetch(url, cors ? {} : { mode: "no-cors", credentials: "include" }).then((r) => r.blob()),
  };
  const all = await Promise.allSettled(files.map(({ kind, url, cors }) => load[kind](url, cors)));
  location.href = `${report}?${all.flatMap(({ status }, n) => (status === "rejected" ? [n] : []))}`;
}

/** Browsers and the agent may escape one URL differently. */
const plain = (url) => querystring.unescape(url).replace(/\?+$/, "");

export class Web extends EventEmitter {
  /** The page that is loading. Emits "done", with the URLs that failed, when it has. */
  page = SETUP;
  /** Body bytes by page. */
  sent = new Map();
  #files = new Map();
  #cookieHosts = new Set();
  #bytesPerMs;
  #linkFreeAt = 0;

  /** @param mbit the rate of the one link that all bodies share; 0 for no limit */
  constructor(pages, mbit) {
    super();
    this.#bytesPerMs = mbit * 125;
    this.pages = pages.map((page) => this.#add(page));
    const ofFiles = [...this.#files.values()].map(({ url }) => new URL(url).hostname);
    /** The recorded hosts. */
    this.sites = [...new Set([...ofFiles, ...pages.map(({ host }) => host)])].sort();
    this.hosts = [...this.sites, SETUP.host, DONE];
  }

  setsCookie(host) {
    return this.#cookieHosts.has(host);
  }

  /** What a client must get for a URL, once decoded. */
  bodyAt(url) {
    return bodyOf(this.#files.get(plain(url)));
  }

  async listen(address = "127.0.0.1") {
    this.ca = makeCertificate(["Replay root"]);
    const contexts = new Map();
    for (let at = 0; at < this.hosts.length; at += HOSTS_PER_CERTIFICATE) {
      const hosts = this.hosts.slice(at, at + HOSTS_PER_CERTIFICATE);
      // The first name is the subject too, which may not be as long as a host.
      const { key, cert } = makeCertificate([DONE, ...hosts], this.ca);
      const files = { key: fs.readFileSync(key), cert: fs.readFileSync(cert) };
      const context = tls.createSecureContext(files);
      for (const host of hosts) contexts.set(host, context);
    }
    const options = {
      SNICallback: (host, use) => use(null, contexts.get(host)),
      keepAliveTimeout: 600_000,
      maxHeaderSize: 1 << 17,
    };
    const server = https.createServer(options, (...exchange) => this.#serve(...exchange));
    await once(server.listen({ port: 443, host: address, backlog: 1024 }), "listening");
  }

  #add({ host, files }) {
    const balance = new Map();
    for (const file of files) {
      if (!this.#files.has(plain(file.url))) this.#files.set(plain(file.url), file);
      const name = new URL(file.url).hostname;
      balance.set(name, (balance.get(name) ?? 0) + (file.cookie ? file.size : -file.size));
    }
    for (const [name, bytes] of balance) if (bytes > 0) this.#cookieHosts.add(name);
    const distinct = new Map(files.map(({ url, kind, cors }) => [url, { url, kind, cors }]));
    return { host, files: [...distinct.values()] };
  }

  #filesOfPage() {
    const cookie = (host) => ({ kind: "image", url: `https://${host}/cookie.gif` });
    return this.page.files ?? [...this.#cookieHosts].map(cookie);
  }

  #answer({ url: target, headers }) {
    const number = this.pages.indexOf(this.page);
    if (headers.host === DONE) {
      // A page that was given up on may still report.
      const [path, failed] = target.split("?");
      if (path === `/${number}`) {
        const files = this.#filesOfPage();
        const urls = (failed?.match(/\d+/g) ?? []).map((n) => files[n].url);
        this.emit("done", urls);
      }
      return { headers: PAGE, body: Buffer.alloc(0) };
    }
    if (target === "/cookie.gif") {
      const cookie = "_ga=1; Max-Age=9999; Secure; SameSite=None";
      return { headers: { "content-type": "image/gif", "set-cookie": cookie }, body: GIF };
    }
    if (target === "/") {
      const files = JSON.stringify(this.#filesOfPage()).replaceAll("<", "\\u003c");
      const script = `(${loadAll})(${files}, "https://${DONE}/${number}")`;
      const html = `<!doctype html><link rel=icon href=data:,><script>${script}</script>`;
      return { headers: PAGE, body: Buffer.from(html) };
    }
    const file = this.#files.get(plain(`https://${headers.host}${target}`));
    return file ? responseFor(file, headers) : { status: 404, headers: {}, body: Buffer.alloc(0) };
  }

  async #serve(request, response) {
    const { status = 200, headers, body } = this.#answer(request);
    if (this.#bytesPerMs) await sleep(SLOW_REQUEST_MS);
    const [asked, validator] = headers.etag
      ? ["if-none-match", headers.etag]
      : ["if-modified-since", headers["last-modified"]];
    const same = validator && request.headers[asked] === validator;
    response.writeHead(same ? 304 : status, { ...headers, "content-length": body.length });
    if (request.method === "GET" && !same) await this.#send(body, response);
    response.end();
  }

  async #send(body, response) {
    for (let at = 0; at < body.length && !response.destroyed; at += BLOCK) {
      const block = body.subarray(at, at + BLOCK);
      this.sent.set(this.page, (this.sent.get(this.page) ?? 0) + block.length);
      if (this.#bytesPerMs) {
        const now = performance.now();
        this.#linkFreeAt = Math.max(this.#linkFreeAt, now) + block.length / this.#bytesPerMs;
        await sleep(this.#linkFreeAt - now);
      }
      response.write(block);
    }
  }
}
