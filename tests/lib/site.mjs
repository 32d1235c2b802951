// A small web for browsers to load: pages on page.test, made of real libraries on cdn.test.
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { startNginx } from "./nginx.mjs";

const read = (name) => fs.readFileSync(new URL(`../../${name}`, import.meta.url));
const integrity = (body) => `sha384-${createHash("sha384").update(body).digest("base64")}`;

const PUBLIC_FILES = `add_header Cache-Control "public, max-age=3600"; add_header Access-Control-Allow-Origin *;`;
const POLICY =
  "default-src 'none'; script-src https://cdn.test; style-src https://cdn.test; font-src https://cdn.test; img-src https://cdn.test";
const IMAGES = 6;

/**
 * Starts the servers. Only cdn.test is on the agents' list.
 * @param moreHosts as for `startNginx`
 */
export async function startSite(moreHosts = {}) {
  const held = new Map();
  const backend = http.createServer(({ url }, response) => held.get(url)(response)).unref();
  await once(backend.listen(0, "127.0.0.1"), "listening");
  const nginx = await startNginx({
    "page.test": `location /libraries/ { add_header Content-Security-Policy "${POLICY}"; }`,
    "cdn.test": `${PUBLIC_FILES} location /held/ { proxy_pass http://127.0.0.1:${backend.address().port}; proxy_buffering off; }`,
    "other.test": PUBLIC_FILES,
    ...moreHosts,
  });
  let pages = 0;

  /** Publishes a page whose files no browser or agent has seen: `{url, prefix, files}`. */
  const publish = (folder, host, files, html) => {
    const name = `v${++pages}`;
    for (const [file, body] of Object.entries(files)) nginx.put(`${host}/${name}/${file}`, body);
    nginx.put(
      `page.test/${folder}/${name}.html`,
      `<!doctype html><title>${name}</title>${html(`https://${host}/${name}`)}`,
    );
    const bytes = Object.values(files).reduce((sum, body) => sum + Buffer.byteLength(body), 0);
    return {
      url: `https://page.test/${folder}/${name}.html`,
      prefix: `${host}/${name}/`,
      files: Object.keys(files).length,
      bytes,
    };
  };

  return {
    ...nginx,
    /** What an agent needs to reach and list the site. */
    settings: { origin: nginx.originSettings, sites: { add: ["cdn.test"] } },
    /** jQuery and Bootstrap with SRI under a strict CSP, a web font, modules and images. */
    libraryPage() {
      const files = { ...libraries(), ...images(IMAGES) };
      return publish("libraries", "cdn.test", files, (base) => libraryHtml(base, files));
    },
    /** A file whose second half is sent only after `release()`, so that a test can act in mid-transfer. */
    heldFile() {
      const [name, body] = [`/held/${held.size}.zip`, randomBytes(2_000_000)];
      const file = { url: `https://cdn.test${name}`, prefix: `cdn.test${name}`, body };
      const released = new Promise((release) => Object.assign(file, { release }));
      held.set(name, async (response) => {
        response.writeHead(200, {
          "content-type": "application/zip",
          "content-length": body.length,
        });
        response.write(body.subarray(0, body.length / 2));
        await released;
        response.end(body.subarray(body.length / 2));
      });
      return file;
    },
    imagePage(count, { host = "cdn.test", padding = 0 } = {}) {
      return publish("images", host, images(count, padding), (base) => imageTags(base, count));
    },
  };
}

/** What `observeLibraries` gives when every part of a library page works. */
export const WORKING_LIBRARIES = {
  jquery: "function",
  bootstrap: "function",
  styled: "flex",
  module: "Hello from a module",
  font: "loaded",
  images: IMAGES,
};

/** Runs in a library page. */
export async function observeLibraries() {
  const [font] = await document.fonts.load("16px Roboto");
  return {
    jquery: typeof window.jQuery,
    bootstrap: typeof window.bootstrap?.Modal,
    styled: getComputedStyle(document.querySelector(".d-flex")).display,
    module: document.querySelector("#app").textContent,
    font: font?.status,
    images: [...document.images].filter((image) => image.naturalWidth > 0).length,
  };
}

/** Runs in any page. */
export function countImages() {
  return [...document.images].filter((image) => image.naturalWidth > 0).length;
}

function libraries() {
  return {
    "jquery.js": read("node_modules/jquery/dist/jquery.min.js"),
    "bootstrap.js": read("node_modules/bootstrap/dist/js/bootstrap.bundle.min.js"),
    "bootstrap.css": read("node_modules/bootstrap/dist/css/bootstrap.min.css"),
    "lit-html.js": read("node_modules/lit-html/lit-html.js"),
    "roboto.woff2": read("node_modules/@fontsource/roboto/files/roboto-latin-400-normal.woff2"),
    "font.css":
      "@font-face { font-family: Roboto; src: url(roboto.woff2) } #app { font-family: Roboto }",
    "app.js":
      'import { html, render } from "./lit-html.js"; render(html`<p>Hello from a module</p>`, app);',
  };
}

function libraryHtml(base, files) {
  const checked = (file) => `"${base}/${file}" integrity="${integrity(files[file])}" crossorigin`;
  return `<link rel="stylesheet" href=${checked("bootstrap.css")}><link rel="stylesheet" href="${base}/font.css">
<script src=${checked("jquery.js")}></script><script src=${checked("bootstrap.js")}></script>
<script type="module" src="${base}/app.js"></script>
<div id="app" class="d-flex"></div>${imageTags(base, IMAGES)}`;
}

/** Decoders ignore what follows a PNG's end, so padding makes each file distinct and as large as wanted. */
function images(count, padding = 0) {
  const png = read("extension/icons/on-128.png");
  const image = (index) => [`${index}.png`, Buffer.concat([png, Buffer.alloc(padding + index)])];
  return Object.fromEntries(Array.from({ length: count }, (_, index) => image(index)));
}

function imageTags(base, count) {
  return Array.from({ length: count }, (_, index) => `<img src="${base}/${index}.png">`).join("");
}
