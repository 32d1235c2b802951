// Real Chromium and Firefox with the extension loaded, and certificate checking on. Run under tests/isolate.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import puppeteer from "puppeteer-core";
import { stateOf } from "../../extension/shared/state.js";
import { scratchFolder, until } from "./agent.mjs";

export const EXTENSION = fileURLToPath(new URL("../../extension", import.meta.url));

/** Where each browser keeps its profile, and its trusted certificates, under a home folder. */
export const FOLDERS = {
  chromium: { profile: ".config/chromium", certificates: ".pki/nssdb" },
  firefox: {
    profile: ".mozilla/firefox/test.default",
    certificates: ".mozilla/firefox/test.default",
  },
};

const PROGRAMS = {
  chromium: ["chromium", "chromium-browser"],
  firefox: ["firefox-esr", "firefox"],
};
const PATIENCE_MS = 90_000;

/**
 * Starts a browser on the profile in `home`.
 * @param kind "chromium" or "firefox"
 * @param options.hosts names that resolve to 127.0.0.1 in Firefox; in Chromium all of `*.test` does
 * @param options.prefix words before the browser's command, to run it as another user
 */
export async function launchBrowser(kind, options = {}) {
  const {
    home = scratchFolder(),
    env = process.env,
    prefix = [],
    extensions = [EXTENSION],
  } = options;
  const driver = await puppeteer.launch({
    executablePath: withPrefix(prefix, find(PROGRAMS[kind])),
    userDataDir: path.join(home, FOLDERS[kind].profile),
    env: { ...env, HOME: home },
    timeout: PATIENCE_MS,
    defaultViewport: kind === "chromium" ? { width: 1180, height: 800 } : null,
    ...(kind === "chromium" ? chromiumOptions(extensions, options) : firefoxOptions(options)),
  });
  if (kind === "firefox") for (const folder of extensions) await driver.installExtension(folder);
  const browser = new Browser(kind, driver);
  if (extensions.length > 0) await browser.openConsole();
  return browser;
}

/** Writes another extension, with one permission and a background script `other.js`, and returns its folder. */
export function writeExtension(permission, script = "") {
  const folder = scratchFolder();
  const manifest = {
    manifest_version: 3,
    name: "Other",
    version: "1",
    permissions: [permission],
    host_permissions: ["<all_urls>"],
    background: { service_worker: "other.js", scripts: ["other.js"] },
    browser_specific_settings: { gecko: { id: "other@other.test" } },
  };
  fs.writeFileSync(path.join(folder, "manifest.json"), JSON.stringify(manifest));
  fs.writeFileSync(path.join(folder, "other.js"), script);
  return folder;
}

function chromiumOptions(extensions, { args = [] }) {
  return {
    enableExtensions: true,
    pipe: true,
    args: [
      `--load-extension=${extensions}`,
      "--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ...["--disable-quic", "--disable-component-update", "--disable-gpu", "--no-sandbox"],
      ...args,
    ],
  };
}

function firefoxOptions({ hosts = [], prefs = {} }) {
  return {
    browser: "firefox",
    args: ["--remote-allow-system-access"],
    extraPrefsFirefox: {
      "network.dns.localDomains": hosts.join(),
      "dom.ipc.processPrelaunch.enabled": false,
      ...prefs,
    },
  };
}

function find(names) {
  const folders = process.env.PATH.split(path.delimiter);
  const found = names
    .flatMap((name) => folders.map((folder) => path.join(folder, name)))
    .find(fs.existsSync);
  if (!found) throw new Error(`${names[0]} is not installed`);
  return found;
}

function withPrefix(prefix, program) {
  if (prefix.length === 0) return program;
  const script = path.join(scratchFolder(), "browser");
  const words = [...prefix, program].map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  fs.writeFileSync(script, `#!/bin/sh\nexec ${words.join(" ")} "$@"\n`, { mode: 0o755 });
  return script;
}

class Browser {
  #console;

  constructor(kind, driver) {
    this.kind = kind;
    /** Puppeteer's own object. */
    this.driver = driver;
  }

  /** Waits for a tab whose address ends with `ending`. Firefox's driver does not know the address of an extension's page. */
  tab(ending) {
    return until(`a tab at ${ending}`, async () => {
      for (const page of await this.driver.pages()) {
        const ready = (end) => location.href.endsWith(end) && document.readyState === "complete";
        if (await page.evaluate(ready, ending).catch(() => false)) return page;
      }
    });
  }

  /** Runs a function with the extension's privileges. */
  inExtension(action, ...args) {
    return this.#console.evaluate(action, ...args);
  }

  /** Sends the background script what a page would, and returns the result. */
  async ask(type, fields = {}) {
    const { result, error } = await this.inExtension(
      (message) => chrome.runtime.sendMessage(message),
      { ...fields, type },
    );
    if (error) throw new Error(`${type}: ${error.code}: ${error.message}`);
    return result;
  }

  /** Waits for a state ("on", "alone", "off"), a trouble's code, or "steering", and returns the view. */
  async waitFor(wanted) {
    let view;
    const reached = async () => {
      view = await this.ask("view");
      return [stateOf(view), view.trouble?.code, view.steering && "steering"].includes(wanted);
    };
    await until(wanted, reached, PATIENCE_MS).catch((error) => {
      throw new Error(
        `${error.message} in ${this.kind}: ${JSON.stringify(view, (key, value) => (key === "sites" ? undefined : value))}`,
      );
    });
    return view;
  }

  /** Opens a tab and loads `url` in it. */
  async open(url) {
    const page = await this.driver.newPage();
    await page.goto(url, { timeout: PATIENCE_MS });
    return page;
  }

  /** Loads `url`, returns what `observe` gives when run in the page, and closes the tab. */
  async visit(url, observe, ...args) {
    const page = await this.open(url);
    return page.evaluate(observe, ...args).finally(() => page.close());
  }

  /** Opens a page of the extension in a tab, such as "dashboard/dashboard.html". */
  async openOwn(file) {
    await this.inExtension((url) => void chrome.tabs.create({ url }), `/${file}`);
    return this.tab(file);
  }

  /** Opens Chromium's real toolbar popup over the active tab. */
  async popup() {
    const before = new Set(this.driver.targets());
    await this.inExtension(() => chrome.action.openPopup());
    const isPopup = (target) => !before.has(target) && target.url().endsWith("popup.html");
    return (await this.driver.waitForTarget(isPopup)).asPage();
  }

  toolbarTitle() {
    return this.inExtension(() => chrome.action.getTitle({}));
  }

  /** Clears Chromium's cookies and cache, which also makes it forget the proxy's password. */
  async clearBrowsingData() {
    const worker = await this.workerOf(
      await this.driver.installExtension(writeExtension("browsingData")),
    );
    await worker.evaluate(() => chrome.browsingData.remove({}, { cookies: true, cache: true }));
  }

  /** The service worker of another extension in Chromium, by a part of its address. */
  async workerOf(part) {
    const isIt = (target) => target.type() === "service_worker" && target.url().includes(part);
    const worker = await (await this.driver.waitForTarget(isIt)).worker();
    await until("the worker's APIs", () =>
      worker.evaluate(() => Boolean(globalThis.chrome?.runtime)),
    );
    return worker;
  }

  async close() {
    if (this.driver.connected) await this.driver.close();
  }

  /** Opens a tab on a file of the extension that runs no script, and so does not count as somebody watching. */
  async openConsole() {
    if (this.kind === "chromium") {
      const worker = await this.driver.waitForTarget(
        (target) => target.url().endsWith("background/main.js"),
        { timeout: PATIENCE_MS },
      );
      this.#console = await this.open(new URL("/ui/base.css", worker.url()).href);
      return;
    }
    const welcome = await this.tab("welcome.html");
    await welcome.evaluate(() => void chrome.tabs.create({ url: "/ui/base.css", active: false }));
    this.#console = await this.tab("base.css");
  }
}

/** Waits until an element's visible text matches, and returns the text. */
export async function textOf(page, selector, pattern = /\S/) {
  let text;
  const matches = async () => {
    text = await page.evaluate(
      (css) =>
        document.querySelector(css)?.checkVisibility() && document.querySelector(css).textContent,
      selector,
    );
    return typeof text === "string" && pattern.test(text);
  };
  await until(`${selector} to match ${pattern}`, matches).catch((error) => {
    throw new Error(`${error.message}; it shows ${JSON.stringify(text)}`);
  });
  return text;
}

/** Clicks with the mouse, once the element is there to be clicked. */
export async function click(page, selector, options) {
  await page.bringToFront();
  await page.waitForSelector(selector, { visible: true, timeout: PATIENCE_MS });
  await page.click(selector, options);
}

/** Replaces a field's text and presses its form's button. */
export async function submit(page, field, text) {
  await click(page, field, { count: 3 });
  await page.keyboard.type(text);
  await click(page, `form:has(${field}) button`);
}
