// A real browser with the default verification settings, beside a member that forges whatever it is asked for.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { scratchFolder, until } from "../lib/agent.mjs";
import { homedAt } from "../lib/homes.mjs";
import { startRogue } from "../lib/rogue.mjs";
import { startSite } from "../lib/site.mjs";
import { User } from "../lib/user.mjs";

const inProject = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const hashTag = (body) => `"${createHash("sha256").update(body).digest("hex")}"`;
const TYPES = {
  js: "text/javascript",
  css: "text/css",
  wasm: "application/wasm",
  txt: "text/plain",
  html: "text/html",
  png: "image/png",
  woff2: "font/woff2",
  zip: "application/zip",
};
const HASHED = "window.hashed = 'real';";

/** A module whose one export, `f`, returns `value`. */
const wasm = (value) =>
  Buffer.from(`0061736d010000000105016000017f03020100070501016600000a0601040041${value}0b`, "hex");

/** Runs in the page: uses each file as what it is, after trying the script as an image. */
async function useEverything(urls) {
  const load = (tag, fields) =>
    new Promise((resolve) => {
      const element = Object.assign(document.createElement(tag), fields);
      element.onload = element.onerror = () => resolve(element);
      document.body.append(element);
    });
  await load("img", { src: urls.disguised });
  await load("script", { src: urls.disguised });
  await load("script", { src: urls.script });
  await load("script", { src: urls.hashed });
  await load("link", { rel: "stylesheet", href: urls.style });
  const framed = new Promise((resolve) =>
    addEventListener("message", (event) => resolve(event.data)),
  );
  await load("iframe", { src: urls.document });
  return {
    disguised: window.disguised,
    script: window.script,
    hashed: window.hashed,
    style: getComputedStyle(document.body).getPropertyValue("--from"),
    wasm: (await WebAssembly.instantiateStreaming(fetch(urls.wasm))).instance.exports.f(),
    text: await (await fetch(urls.text)).text(),
    document: await framed,
    image: (await load("img", { src: urls.image })).naturalWidth,
    font: (await new FontFace("Shared", `url(${urls.font})`).load()).status,
  };
}

test("no forged code or text reaches a page, while images, fonts, downloads and hashed scripts come from peers", async (t) => {
  const common =
    'add_header Cache-Control "max-age=3600"; add_header Access-Control-Allow-Origin *;';
  const tagged = (folder, tag) =>
    `location /${folder}/ { etag off; ${common} add_header ETag '${tag}'; }`;
  const site = await startSite({
    "cdn.test": `${common} ${tagged("hashed", hashTag(HASHED))} ${tagged("disguised", '"same"')}`,
  });
  const user = new User(site, ["chromium"], { settings: { verify: { mode: undefined, rate: 0 } } });
  t.after(() => Promise.all([site.stop(), user.leave()]));
  await user.install();
  const code = await user.squirrelDoes("group", "create");
  const browser = await user.launch("chromium");
  await browser.waitFor("steering");
  const { node_id, peer_port } = await until("the ring", async () => {
    const status = await user.status();
    return status.peer_port && status;
  });
  const rogue = await startRogue(t, code, `127.0.0.1:${peer_port}`);
  await user.waitForPeers(1);

  const urls = {};
  /** Puts `real` on the origin, and has the rogue serve `theirs`. */
  const publish = async (name, kind, real, theirs, etag = hashTag(theirs)) => {
    const url = homedAt(
      rogue.id,
      [rogue.id, node_id],
      (n) => `https://cdn.test/${name}/${n}.${kind}`,
    );
    urls[name] = url;
    site.put(url.slice("https://".length), real);
    const headers = [
      "Cache-Control: max-age=3600",
      "Access-Control-Allow-Origin: *",
      `Content-Type: ${TYPES[kind]}`,
      `ETag: ${etag}`,
    ];
    await rogue.serve(url, theirs, headers);
  };
  const both = (text) => [text.replace("WORD", "real"), text.replace("WORD", "forged")];
  const png = fs.readFileSync(inProject("extension/icons/on-128.png"));
  const font = fs.readFileSync(
    inProject("node_modules/@fontsource/roboto/files/roboto-latin-400-normal.woff2"),
  );
  await publish("script", "js", ...both("window.script = 'WORD';"));
  await publish("style", "css", ...both("body { --from: WORD }"));
  await publish("wasm", "wasm", wasm("01"), wasm("02"));
  await publish("text", "txt", ...both("WORD"));
  await publish("document", "html", ...both("<script>parent.postMessage('WORD', '*')</script>"));
  await publish("hashed", "js", HASHED, HASHED);
  await publish("image", "png", png, png, '"opaque"');
  await publish("font", "woff2", font, font, '"opaque"');
  await publish("download", "zip", "archive", "archive", '"opaque"');
  // With the origin's own ETag, so that a browser that revalidated the image would be told to run it.
  await publish("disguised", "js", ...both("window.disguised = 'WORD';"), '"same"');
  site.put("page.test/index.html", `<!doctype html><body><a href="${urls.download}">Save</a>`);

  assert.deepEqual(await browser.visit("https://page.test/index.html", useEverything, urls), {
    disguised: "real",
    script: "real",
    hashed: "real",
    style: "real",
    wasm: 1,
    text: "real",
    document: "real",
    image: 128,
    font: "loaded",
  });

  const downloads = scratchFolder();
  const page = await browser.open("https://page.test/index.html");
  const session = await page.createCDPSession();
  await session.send("Browser.setDownloadBehavior", { behavior: "allow", downloadPath: downloads });
  await page.click("a");
  const saved = await until("the download", () =>
    fs.readdirSync(downloads).find((name) => name.endsWith(".zip")),
  );
  assert.equal(fs.readFileSync(`${downloads}/${saved}`, "utf8"), "archive");

  const gets = (name) =>
    site.requests(`cdn.test/${name}/`).filter(({ method }) => method === "GET");
  for (const name of ["hashed", "image", "font", "download"])
    assert.deepEqual(gets(name), [], name);
  const { requests } = await user.control("recent", { limit: 100 });
  const sources = requests.filter(({ url }) => url === urls.disguised).map(({ source }) => source);
  assert.deepEqual(sources.reverse(), ["peer", "origin"], "the forgery did arrive as an image");
});
