// One person of the replay: a Chromium and, but for the first, an agent with default settings.
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { scratchFolder, toml } from "../../tests/lib/agent.mjs";
import { FOLDERS, launchBrowser } from "../../tests/lib/browser.mjs";
import { newAgent, output } from "../lib/processes.mjs";
import { SETUP } from "./web.mjs";

const PAGE_LIMIT_MS = 60_000;
/** For the checks and offers that follow a page's last file. */
const SETTLE_MS = 4000;
const TICKS_PER_SECOND = 100;

/** Of these processes and their descendants, those that have ended included. */
export function cpuSeconds(pids) {
  const all = fs.readdirSync("/proc").flatMap((pid) => {
    try {
      const fields = fs.readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ");
      const ticks = fields.slice(11, 15).reduce((sum, field) => sum + Number(field), 0);
      return { pid: Number(pid), parent: Number(fields[1]), ticks };
    } catch {
      return [];
    }
  });
  const total = (some) =>
    some.reduce(
      (sum, one) => sum + one.ticks + total(all.filter(({ parent }) => parent === one.pid)),
      0,
    );
  return total(all.filter(({ pid }) => pids.includes(pid))) / TICKS_PER_SECOND;
}

export class User {
  #web;
  #home = scratchFolder();

  constructor(web) {
    this.#web = web;
  }

  /** Runs `squirrel WORDS`, and returns its output. */
  async squirrel(...words) {
    const { code, stdout, stderr } = await this.agent.cli(...words);
    if (code !== 0) throw new Error(`squirrel ${words.slice(0, 3).join(" ")}: ${stderr.trim()}`);
    return stdout.trim();
  }

  /**
   * Sets Squirrel up as a user would, and returns the group's code.
   * @param settings `[name, value]` for each
   * @param code none to create the group
   */
  async join(listed, settings, code, withBrowser) {
    this.agent = newAgent();
    this.#home = this.agent.home;
    // In place of the tests' settings: only what lets agents reach each other and the origin.
    const own = {
      proxy: { port: 0 },
      sites: { add: listed },
      peers: { address: "127.0.0.1", port: 0 },
      origin: {
        private_networks: ["127.0.0.0/8"],
        ca_file: this.#web.ca.cert,
        resolve: Object.fromEntries(this.#web.hosts.map((host) => [host, "127.0.0.1"])),
      },
    };
    fs.writeFileSync(this.agent.configFile, toml(own));
    for (const setting of settings) await this.squirrel("settings", "set", ...setting);
    await this.squirrel("group", ...(code ? ["join", code] : ["create"]));
    if (withBrowser) {
      await this.#makeProfile();
      await this.squirrel("install", "--yes");
    }
    await this.agent.start();
    return (await this.agent.control("group.code")).code;
  }

  /** Empties the agent's cache and the browser's profile, for another round. */
  async forget() {
    await this.agent.control("cache.clear");
    for (const folder of [path.join(FOLDERS.chromium.profile, "Default"), ".cache/chromium"]) {
      fs.rmSync(path.join(this.#home, folder), { recursive: true, force: true });
    }
  }

  /** Loads every page once: `{sent: bytes for each page, failed: Set, seconds, cpu}`. */
  async browse() {
    const web = this.#web;
    const browser = await this.#launch();
    try {
      await this.#load(browser, SETUP);
      web.sent.clear();
      const failed = new Set();
      const began = performance.now();
      for (const page of web.pages) {
        for (const url of await this.#load(browser, page)) failed.add(`${page.host}: ${url}`);
      }
      const seconds = (performance.now() - began) / 1000;
      await sleep(SETTLE_MS);
      const sent = web.pages.map((page) => web.sent.get(page) ?? 0);
      return { sent, failed, seconds, cpu: cpuSeconds([browser.driver.process().pid]) };
    } finally {
      await browser.close();
    }
  }

  async #makeProfile() {
    const { profile, certificates } = FOLDERS.chromium;
    for (const folder of [profile, certificates]) {
      fs.mkdirSync(path.join(this.#home, folder), { recursive: true });
    }
    const certutil = ["certutil", "-d", `sql:${path.join(this.#home, certificates)}`];
    await output([...certutil, "-N", "--empty-password"]);
    await output([...certutil, "-A", "-n", "origin", "-t", "C,,", "-i", this.#web.ca.cert]);
  }

  async #launch() {
    if (!this.agent) {
      await this.#makeProfile();
      return launchBrowser("chromium", { home: this.#home, extensions: [] });
    }
    const browser = await launchBrowser("chromium", { home: this.#home, env: this.agent.env });
    await browser.waitFor("steering");
    for (const page of await browser.driver.pages()) {
      if (page.url().endsWith("welcome.html")) await page.close();
    }
    return browser;
  }

  /** Returns the URLs that failed, which are all if the page does not finish. */
  async #load(browser, page) {
    this.#web.page = page;
    const tab = await browser.driver.newPage();
    // The driver would otherwise be told of every request, which users' browsers do not pay for.
    await tab._client().send("Network.disable");
    const done = once(this.#web, "done", { signal: AbortSignal.timeout(PAGE_LIMIT_MS) });
    // Not awaited: the page leaves for its report, and a failure shows as the lack of one.
    tab.goto(`https://${page.host}/`, { timeout: 0 }).catch(() => {});
    const [failed] = await done.catch(() => [page.files?.map(({ url }) => url) ?? []]);
    await tab.close();
    return failed;
  }
}
