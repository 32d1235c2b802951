// The native-messaging host, driven as browsers drive it.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { Agent, scratchFolder, toml, until } from "../lib/agent.mjs";
import { Control } from "../lib/control.mjs";

// The system's usual folders, in a home too long for a socket, and no locale to spell it in.
const home = path.join(scratchFolder(), "Ana María & Co", "long ".repeat(12).trim());
fs.mkdirSync(path.join(home, ".config/squirrel"), { recursive: true });
const user = new Agent({}, { home, env: { SQUIRREL_HOME: "", LC_ALL: "C" } });
const settingsFile = path.join(home, ".config/squirrel/config.toml");
const browsers = [];

function startBrowser() {
  const relay = user.spawn("relay", "chrome-extension://abcdefgh/");
  relay.stderr.resume();
  const browser = new Control(relay.stdout, relay.stdin);
  browsers.push(Object.assign(browser, { exited: once(relay, "exit") }));
  return browser;
}

const hello = (browser) => browser.call("hello", { protocol: 1, browser: "chromium" });

after(async () => {
  for (const browser of browsers) browser.close();
  await user.cli("stop");
});

let chromium;
let firefox;

test("wrong settings reach the browser as a sentence", async () => {
  fs.writeFileSync(settingsFile, "[verify]\nmode = 'lax'");
  const browser = startBrowser();
  const [{ error }] = await once(browser, "fatal");
  assert.equal(error.code, "settings");
  assert.match(error.message, /María.*line 2: verify\.mode/);
  assert.deepEqual(await browser.exited, [1, null]);
});

test("two browsers that start together get one agent, and a port each", async () => {
  fs.writeFileSync(settingsFile, toml(...user.settings, { log: { level: "trace" } }));
  [chromium, firefox] = [startBrowser(), startBrowser()];
  await Promise.all([hello(chromium), hello(firefox)]);
  await chromium.call("group.create");
  assert.equal((await firefox.call("status")).peer_port, null, "nobody has switched on yet");

  const ports = [await chromium.call("open"), await firefox.call("open")];
  assert.notEqual(ports[0].port, ports[1].port);
  assert.equal((await chromium.call("status")).pid, (await firefox.call("status")).pid);
  await until("the ring", async () => (await chromium.call("status")).peer_port);
});

test("adding a site makes every browser shake hands again", async () => {
  const told = Promise.all([once(chromium, "reshake"), once(firefox, "reshake")]);
  assert.deepEqual(await chromium.call("sites.add", { site: "https://CDN.test/" }), {
    site: "cdn.test",
  });
  await told;
  assert.ok((await firefox.call("status")).sites.includes("cdn.test"));
});

test("the agent leaves its ring when the last browser is switched off", async () => {
  await chromium.call("close");
  assert.ok((await chromium.call("status")).peer_port);
  await firefox.call("close");
  await until("the agent to leave", async () => (await chromium.call("status")).peer_port === null);
});

test("a malformed frame ends its own connection, with the cause, and no other", async () => {
  firefox.write(Buffer.from("not a frame"));
  const [{ error }] = await once(firefox, "fatal");
  assert.match(error.message, /over the limit/);
  assert.equal((await hello(chromium)).protocol, 1);
});

test("with logging at its loudest the relay wrote only frames, and it exits when the browser does", async () => {
  chromium.close();
  assert.deepEqual(await chromium.exited, [0, null]);
  assert.ok(browsers.every((browser) => browser.unread.length === 0));
});

test("an agent that a browser started outlives it, and gives way to `run`", async () => {
  const browser = startBrowser();
  assert.equal((await browser.call("status")).on_demand, true);
  const resident = user.spawn("run");
  await browser.exited;
  await until("the new agent", async () =>
    (await user.cli("status", "--json")).stdout.includes(`"pid" : ${resident.pid},`),
  );
});
