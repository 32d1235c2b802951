import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { scratchFolder, startGroup } from "../tests/lib/agent.mjs";
import { FOLDERS, launchBrowser } from "../tests/lib/browser.mjs";
import { atMost, interleave, median, number, ratios, spread } from "./lib/figures.mjs";
import { FAR, startUplink } from "./lib/lan.mjs";
import { output, track } from "./lib/processes.mjs";
import { startOrigin, startSquid } from "./lib/servers.mjs";
import { buildSite, observe } from "./lib/site.mjs";

const AGENTS = 4;
const WARM_UP_ROUNDS = 2;
const SETTLE_MS = 1000;
const MODES = [
  { name: "group", mode: "group", host: "hashes", cold: 1.1, warm: 0.25 },
  { name: "guarded", mode: "guarded", host: "hashes", cold: 1.1 },
  { name: "guarded, origin gives no hashes", mode: "guarded", host: "silent", cold: 1.1 },
  { name: "strict", mode: "strict", host: "hashes" },
];

async function publish(site, options) {
  const origin = await startOrigin({ ...options, http: site.http, server: site.server });
  for (const [name, body] of site.files) origin.put(name, [body]);
  return origin;
}

/** Loads the page in a browser that has just started, and has had a moment to settle. */
async function load(site, browser, url) {
  try {
    const page = await browser.driver.newPage();
    await sleep(SETTLE_MS);
    await page.goto(url);
    await sleep(SETTLE_MS);
    const { millis, ...seen } = await page.evaluate(observe);
    assert.deepEqual({ url, ...seen }, { url, files: site.count, working: true });
    return millis;
  } finally {
    await browser.close();
  }
}

/** A fresh browser without the extension, which trusts the origin's CA and finds it at `address`. */
async function plainBrowser(origin, address, ...args) {
  const home = scratchFolder();
  const trust = path.join(home, FOLDERS.chromium.certificates);
  fs.mkdirSync(trust, { recursive: true });
  await output(["certutil", "-d", `sql:${trust}`, "-N", "--empty-password"]);
  await output([
    "certutil",
    "-d",
    `sql:${trust}`,
    "-A",
    "-n",
    "origin",
    "-t",
    "C,,",
    "-i",
    origin.ca.cert,
  ]);
  const resolve = `--host-resolver-rules=MAP *.test ${address}, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`;
  return launchBrowser("chromium", { home, extensions: [], args: [resolve, ...args] });
}

/** A fresh browser, set up as a user's is. Only its agent knows where the origin is. */
async function browserOf(agent) {
  const profile = path.join(agent.home, FOLDERS.chromium.profile);
  fs.rmSync(profile, { recursive: true, force: true });
  fs.mkdirSync(profile, { recursive: true });
  const { code, stderr } = await agent.cli("install", "--yes");
  assert.equal(code, 0, stderr);
  const browser = await launchBrowser("chromium", { home: agent.home, env: agent.env });
  await browser.waitFor("steering");
  for (const page of await browser.driver.pages()) {
    if (page.url().endsWith("welcome.html")) await page.close();
  }
  return browser;
}

export async function run({ rounds }) {
  const site = buildSite();
  // A new name for every cold load, so that no agent has a connection or knows the host's habits.
  const names = (kind) =>
    Array.from({ length: 4 * (rounds + WARM_UP_ROUNDS) }, (_, n) => `${kind}${n}.test`);
  const unused = { hashes: names("hashes"), silent: names("silent") };
  const hosts = Object.values(unused).flat();
  const { prefix, roundTrip } = await startUplink();
  const origin = await publish(site, { hosts, address: FAR, prefix });
  const nearby = await publish(site, { hosts });
  const squid = await startSquid(FAR, hosts);
  const agents = track(...(await startGroup(AGENTS, origin.settings)));

  /** The page's time, and the origin's bytes for it. */
  const visit = async (browser, url) => {
    const before = origin.served().bytes;
    const millis = await load(site, await browser, `${url}/index.html`);
    return { millis, bytes: origin.served().bytes - before };
  };
  const contenders = {
    direct: () => visit(plainBrowser(origin, FAR), `https://${hosts[0]}`),
    nearby: () => visit(plainBrowser(nearby, "127.0.0.1"), `https://${hosts[0]}`),
    async squid() {
      const url = `http://${unused.silent.pop()}`;
      const browser = () => plainBrowser(origin, FAR, `--proxy-server=127.0.0.1:${squid.port}`);
      return { cold: await visit(browser(), url), warm: await visit(browser(), url) };
    },
  };
  for (const { name, mode, host } of MODES) {
    contenders[name] = async () => {
      const url = `https://${unused[host].pop()}`;
      for (const agent of agents) {
        await agent.control("cache.clear");
        await agent.configure({ verify: { mode } });
      }
      return {
        cold: await visit(browserOf(agents[0]), url),
        warm: await visit(browserOf(agents[1]), url),
      };
    };
  }
  await interleave(
    WARM_UP_ROUNDS,
    Object.fromEntries(MODES.map(({ name }) => [name, contenders[name]])),
  );
  return [report(await interleave(rounds, contenders), site, roundTrip)];
}

function report(results, site, roundTrip) {
  const times = (visits) => visits.map((visit) => visit.millis);
  const row = (name, visits, goal) => {
    const relative = ratios(times(visits), times(results.direct));
    const kilobytes = number(Math.round(median(visits.map((visit) => visit.bytes)) / 1024));
    return [
      name,
      number(median(times(visits))),
      kilobytes,
      spread(relative),
      goal && atMost(goal, relative),
    ];
  };
  const coldAndWarm = (name, pairs, goals = {}) =>
    ["cold", "warm"].map((state) =>
      row(
        `${name}: ${state}`,
        pairs.map((pair) => pair[state]),
        goals[state],
      ),
    );
  const title = `${site.count} files, ${number(site.bytesSent / 2 ** 20)} MB, round trip ${number(roundTrip)} ms`;
  return [
    [title, "ms", "Uplink KB", "/ direct", "Target"],
    row("Direct, HTTP/2", results.direct),
    row("nginx on the same computer", results.nearby),
    ...coldAndWarm("Squid, plain HTTP", results.squid),
    ...MODES.flatMap((mode) => coldAndWarm(`Squirrel, ${mode.name}`, results[mode.name], mode)),
  ];
}
