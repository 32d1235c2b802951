// A real browser in the mode "witnessed", beside two honest members and an approved one that forges.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { startAgent, stopAll, until } from "../lib/agent.mjs";
import { homedAt } from "../lib/homes.mjs";
import { startRogue } from "../lib/rogue.mjs";
import { startSite } from "../lib/site.mjs";
import { User } from "../lib/user.mjs";

const FORGED = "window.ran = 'forged';";
const REAL = "window.ran = 'real';";
const TYPE = "Content-Type: application/javascript";
const FRESH = "Cache-Control: max-age=3600";
const verify = { mode: "witnessed", rate: 0 };

const runScript = (src) =>
  new Promise((resolve) => {
    const script = Object.assign(document.createElement("script"), { src });
    script.onload = script.onerror = () => resolve(window.ran);
    document.body.append(script);
  });

test("code from peers needs two approved witnesses of this very response", async (t) => {
  const folder = (name, age, more = "") =>
    `location /${name}/ { add_header Cache-Control "max-age=${age}"; ${more} }`;
  const site = await startSite({
    "cdn.test": [
      'types { application/javascript js; } add_header Cache-Control "max-age=3600";',
      folder("version", 3),
      folder("variant", 3600, "add_header Vary Accept;"),
      folder(
        "image",
        3600,
        `etag off; add_header ETag '"same"'; if ($http_if_none_match) { return 304; }`,
      ),
    ].join(" "),
  });
  const user = new User(site, ["chromium"], { settings: { verify } });
  t.after(() => Promise.all([site.stop(), user.leave()]));
  await user.install();
  const code = await user.squirrelDoes("group", "create");
  const browser = await user.launch("chromium");
  await browser.waitFor("steering");
  const own = await until("the ring", async () => {
    const status = await user.status();
    return status.peer_port && status;
  });
  const seed = `127.0.0.1:${own.peer_port}`;
  const join = async () => {
    const agent = await startAgent({ ...site.settings, verify, peers: { seeds: [seed] } });
    await agent.control("group.join", { code });
    return Object.assign(agent, { id: (await agent.status()).node_id });
  };
  const [honest, other, rogue] = await Promise.all([join(), join(), startRogue(t, code, seed)]);
  t.after(() => stopAll([honest, other]));
  const [accomplice] = await rogue.multiply(1);
  const ids = [own.node_id, honest.id, other.id, rogue.id, accomplice];
  for (const node of ids.slice(1)) await user.control("peers.approve", { node });
  await Promise.all([user, honest, other].map((member) => member.waitForPeers(4)));
  for (const member of [honest, other]) {
    await until("the roster", async () => (await member.status()).members.approved === 5);
  }

  site.put("page.test/index.html", "<!doctype html><body>");
  const run = (url) => browser.visit("https://page.test/index.html", runScript, url);
  const put = (url, body) => site.put(url.slice("https://".length), body);
  const publish = (name, body = REAL, home = rogue.id) => {
    const url = homedAt(home, ids, (n) => `https://cdn.test/${name}/${n}.js`);
    put(url, body);
    return url;
  };
  /** Has a member fetch a URL, and waits until it has stored it. */
  const hold = (member, url, headers = { "sec-fetch-dest": "script" }) =>
    until("a copy", async () => (await member.fetch(url, { headers })).from === "local");
  const replay = (url, accept = "ANY") => ({
    witnesses: [0],
    replay: { holder: honest.id, url, accept },
  });

  await t.test("what two honest members fetched comes from a peer", async () => {
    const url = publish("honest", REAL, honest.id);
    for (const member of [honest, other]) await hold(member, url);
    assert.equal(await run(url), "real");
    assert.equal(site.requests("cdn.test/honest/").length, 2);
  });

  await t.test("an honest member's true statement counts beside the rogue's", async () => {
    const url = publish("control", FORGED);
    await hold(honest, url);
    await rogue.serve(url, FORGED, [TYPE, FRESH], replay(url));
    put(url, REAL);
    assert.equal(await run(url), "forged");
  });

  await t.test("one approved member is one witness, however often it signs", async () => {
    const url = publish("alone");
    await rogue.serve(url, FORGED, [TYPE, FRESH], { witnesses: [0, 0] });
    assert.equal(await run(url), "real");
  });

  await t.test("a statement about another URL does not count", async () => {
    const [url, elsewhere] = [publish("url"), publish("elsewhere", FORGED)];
    await hold(honest, elsewhere);
    await rogue.serve(url, FORGED, [TYPE, FRESH], replay(elsewhere));
    assert.equal(await run(url), "real");
  });

  await t.test("nor one about another variant", async () => {
    const url = publish("variant", FORGED);
    await hold(honest, url, { "sec-fetch-dest": "script", accept: "application/json" });
    put(url, REAL);
    await rogue.serve(url, FORGED, [TYPE, FRESH, "Vary: Accept"], replay(url, "JSON"));
    assert.equal(await run(url), "real");
  });

  await t.test("nor one about a version that is stale", async () => {
    const url = publish("version", FORGED);
    await hold(honest, url);
    await rogue.serve(url, FORGED, [TYPE, FRESH], replay(url));
    put(url, REAL);
    await sleep(3100);
    assert.equal(await run(url), "real");
  });

  await t.test("a member that revalidated the forgery as an image is no witness", async () => {
    const url = publish("image");
    const headers = [TYPE, FRESH, 'ETag: "same"'];
    const image = { "sec-fetch-dest": "image" };
    await rogue.serve(url, FORGED, headers);
    await hold(honest, url, image);
    await rogue.serve(url, "", ["Cache-Control: no-store"]);
    const again = await honest.fetch(url, { headers: { ...image, "cache-control": "max-age=0" } });
    assert.equal(again.body.toString(), FORGED);
    assert.deepEqual(
      site.requests("cdn.test/image/").map(({ status }) => status),
      [304],
    );
    await rogue.serve(url, FORGED, headers, replay(url));
    assert.equal(await run(url), "real");
  });

  await t.test("two approved members can forge together, until one is removed", async () => {
    const [before, after] = [publish("before"), publish("after")];
    for (const url of [before, after]) {
      await rogue.serve(url, FORGED, [TYPE, FRESH], { witnesses: [0, 1] });
    }
    assert.equal(await run(before), "forged");
    await user.squirrelDoes("peers", "remove", accomplice);
    assert.equal(await run(after), "real");
  });

  await t.test("twenty unapproved identities add nothing", async () => {
    ids.push(...(await rogue.multiply(20)));
    await user.waitForPeers(16);
    for (let first = 2; first < 22; first += 3) {
      const url = publish("crowd", REAL, ids[first + 3]);
      const witnesses = [0, first, first + 1, Math.min(first + 2, 21)];
      await rogue.serve(url, FORGED, [TYPE, FRESH], { witnesses });
      assert.equal(await run(url), "real");
    }
    const { requests } = await user.control("recent", { limit: 7 });
    assert.ok(
      requests.some(({ reason }) => reason === "not-vouched"),
      `no forgery arrived: ${requests.map(({ reason }) => reason)}`,
    );
  });
});
