// Real Chromium, with Squirrel or without, loading the page of site.mjs.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { scratchFolder } from "../../tests/lib/agent.mjs";
import { FOLDERS, launchBrowser } from "../../tests/lib/browser.mjs";
import { busySeconds, cpuSecondsOf, output } from "./processes.mjs";
import { startOrigin } from "./servers.mjs";
import { observe } from "./site.mjs";

const SETTLE_MS = 1000;

export async function publish(site, options) {
  const origin = await startOrigin({ ...options, http: site.http, server: site.server });
  for (const [name, body] of site.files) origin.put(name, [body]);
  return origin;
}

/**
 * Loads the page in a browser that has just started, and has had a moment to settle.
 * @returns the page's `millis`, and the CPU milliseconds that the `agents` and the `rest` of the
 *   machine spent meanwhile
 */
export async function load(site, browser, url, agents = []) {
  const spent = () => ({
    all: busySeconds(),
    agents: agents.reduce((sum, { pid }) => sum + cpuSecondsOf(pid), 0),
  });
  try {
    const page = await browser.driver.newPage();
    // The driver would otherwise be told of every request, which users' browsers do not pay for.
    await page._client().send("Network.disable");
    await sleep(SETTLE_MS);
    const before = spent();
    await page.goto(url);
    const after = spent();
    await sleep(SETTLE_MS);
    const { millis, ...seen } = await page.evaluate(observe);
    assert.deepEqual({ url, ...seen }, { url, files: site.count, working: true });
    const [all, ours] = ["all", "agents"].map((whose) => 1000 * (after[whose] - before[whose]));
    return { millis, agents: ours, rest: all - ours };
  } finally {
    await browser.close();
  }
}

/** A fresh browser without the extension, which trusts the origin's CA and finds it at `address`. */
export async function plainBrowser(origin, address, ...args) {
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
export async function browserOf(agent) {
  const profile = path.join(agent.home, FOLDERS.chromium.profile);
  for (const folder of [profile, path.join(agent.home, ".cache/chromium")]) {
    fs.rmSync(folder, { recursive: true, force: true });
  }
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
