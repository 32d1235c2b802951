// A page of real libraries, fonts and photographs, from npm's and Debian's packages.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

const MODULES = fileURLToPath(new URL("../../node_modules", import.meta.url));
const PHOTOS = "/usr/share/pixmaps/faces";

/** The plain files of a folder whose names match, as `[name under the site, content]`. */
function take(folder, pattern, under) {
  return fs
    .readdirSync(path.resolve(MODULES, folder), { withFileTypes: true })
    .filter((entry) => entry.isFile() && pattern.test(entry.name))
    .map(({ name }) => [`${under}/${name}`, fs.readFileSync(path.resolve(MODULES, folder, name))]);
}

function parts() {
  return {
    styles: take("bootstrap/dist/css", /^bootstrap(-grid|-reboot|-utilities)?\.min\.css$/, "css"),
    scripts: [
      ...take("jquery/dist", /^jquery\.min\.js$/, "js"),
      ...take("bootstrap/dist/js", /^bootstrap\.bundle\.min\.js$/, "js"),
    ],
    modules: [
      ...take(
        "lit-html",
        /^(lit-html|directive|directive-helpers|async-directive|static)\.js$/,
        "lit",
      ),
      ...take("lit-html/directives", /\.js$/, "lit/directives"),
    ],
    fonts: take(
      "@fontsource/roboto/files",
      /^roboto-latin(-ext)?-[1-9]00-\w+\.woff2$/,
      "fonts",
    ).filter(([name]) => /-[345679]00-/.test(name)),
    images: [...take(PHOTOS, /\./, "photos"), ...take(`${PHOTOS}/legacy`, /\./, "thumbnails")],
  };
}

function html({ styles, scripts, modules, fonts, images }) {
  const each = (files, tag) => files.map(([name], index) => tag(name, index)).join("\n");
  return `<!doctype html><meta charset="utf-8"><title>Benchmark</title><link rel="icon" href="data:,">
${each(styles, (name) => `<link rel="stylesheet" href="${name}">`)}
${each(fonts, (name) => `<link rel="preload" as="font" crossorigin href="${name}">`)}
<style>${each(fonts, (name, index) => `@font-face { font-family: f${index}; src: url(${name}) }`)}</style>
${each(scripts, (name) => `<script defer src="${name}"></script>`)}
${each(modules, (name) => `<script type="module" src="${name}"></script>`)}
${each(fonts, (_, index) => `<span style="font-family: f${index}">Ā a</span>`)}
${each(images, (name) => `<img width="64" height="64" src="${name}">`)}`;
}

/** The page of real files, all of which its HTML names. */
export function buildSite() {
  const kinds = parts();
  return siteOf([...Object.values(kinds).flat(), ["index.html", Buffer.from(html(kinds))]]);
}

/** A page whose files a browser finds one at a time: jQuery, and modules that each import the next. */
export function buildChain(length) {
  const link = (n) => [
    `${n}.js`,
    Buffer.from(n < length ? `import "./${n + 1}.js";` : "export {};"),
  ];
  const none = { styles: [], fonts: [], images: [] };
  const scripts = take("jquery/dist", /^jquery\.min\.js$/, "js");
  const links = Array.from({ length }, (_, n) => link(n + 1));
  return siteOf([
    ...scripts,
    ...links,
    ["index.html", Buffer.from(html({ ...none, scripts, modules: links.slice(0, 1) }))],
  ]);
}

/**
 * The files, with a gzip twin for each that is text, and the nginx directives that serve
 * them. Hosts whose names begin with `hashes` declare each file's SHA-256, as some CDNs do.
 */
function siteOf(files) {
  const sent = files.map(([name, body]) =>
    /\.(html|css|js)$/.test(name) ? [`${name}.gz`, gzipSync(body)] : [name, body],
  );
  const declare = ([name, body]) =>
    `yes/${name} ${createHash("sha256").update(body).digest("hex")};`;
  return {
    count: files.length,
    names: files.map(([name]) => name),
    bytesSent: sent.reduce((sum, [, body]) => sum + body.length, 0),
    files: new Map([...files, ...sent]),
    http: `map_hash_bucket_size 128; map $host $declares { ~^hashes yes; }
      map $declares$uri $checksum { ${files.map(declare).join(" ")} }`,
    server: `gzip_static on; gzip_vary on; gzip_proxied any;
      add_header Access-Control-Allow-Origin *; add_header X-Checksum-Sha256 $checksum;`,
  };
}

/** Runs in the page once it has loaded. */
export function observe() {
  const files = performance.getEntriesByType("resource");
  const [page] = performance.getEntriesByType("navigation");
  return {
    millis: Math.max(page.loadEventStart, ...files.map((file) => file.responseEnd)),
    files: 1 + files.filter((file) => file.responseStatus === 200).length,
    working:
      typeof window.jQuery === "function" &&
      [...document.images].every((image) => image.naturalWidth > 0) &&
      [...document.fonts].every((font) => font.status !== "error"),
  };
}
