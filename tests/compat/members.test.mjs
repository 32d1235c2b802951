// The roster through the commands, in a group where one member runs the real release 0.1.0.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { Agent, formGroup, startAgent, stopAll, until } from "../lib/agent.mjs";
import { startOrigin } from "../lib/origin.mjs";
import { startOldAgent } from "../lib/release.mjs";

const membersOf = async (agent) => (await agent.status()).members;
const peersOf = async (agent) => (await agent.status()).peers.map(({ id }) => id);

async function says(agent, ...args) {
  const { code, stdout, stderr } = await agent.cli(...args);
  assert.equal(code, 0, stderr);
  return stdout;
}

test("a keeper approves, closes, offers a site and removes, beside a member on 0.1.0", async (t) => {
  const origin = await startOrigin(t);
  const resolve = { "cdn.test": "127.0.0.1", "own.test": "127.0.0.1" };
  const named = (name) => ({ ...origin.settings, origin: { resolve }, peers: { name } });
  const all = await Promise.all([
    startAgent(named("Front desk")),
    startAgent(named("Lab\u202e 2")),
    startOldAgent(origin.settings),
    startAgent(named("Visitor")),
  ]);
  t.after(() => stopAll(all));
  const [founder, lab, old, visitor] = all;
  await formGroup([founder, lab, old]);
  for (const agent of all) agent.id = (await agent.status()).node_id;
  let files = 0;
  /** Where `second` gets a new file that `first` has fetched. */
  const passes = async (first, second, host) => {
    const url = origin.url(`/2000/${files++}`, host);
    await until("a copy", async () => (await first.fetch(url)).from === "local");
    // A home that fetched it for 0.1.0 has it locally.
    return (await second.fetch(url)).from === "origin" ? "origin" : "peer";
  };

  await t.test("0.1.0 joins a new open group, and shares", async () => {
    assert.equal(await passes(old, lab), "peer");
    assert.equal(await passes(founder, old), "peer");
  });

  await t.test("members have names, and the group has a saving", async () => {
    await until("the totals", async () => (await membersOf(founder)).saved.bytes >= 4000);
    const status = await says(founder, "status");
    assert.match(status, new RegExp(`${lab.id} .* Lab 2\\n`));
    assert.match(status, new RegExp(`Waiting +Lab 2 \\(${lab.id.slice(0, 6)}\\), fingerprint `));
    assert.match(status, /kept off the uplink by the whole group, from the totals of 2 members/);
  });

  await t.test("only a keeper approves, by name or by the start of an id", async () => {
    const refused = await lab.cli("peers", "approve", lab.id);
    assert.equal(refused.code, 1);
    assert.match(refused.stderr, /Only a keeper/);
    assert.match(await says(founder, "peers", "approve", "lab 2"), /^Approved Lab 2/);
    await founder.control("peers.approve", { node: old.id.slice(0, 8) });
    await until("the approvals", async () => (await membersOf(lab)).approved === 3);
  });

  await t.test("a group's site is offered, and following widens no authority", async () => {
    await lab.configure({ sites: { follow_group: true } });
    await says(founder, "sites", "add", "--group", "https://own.test/x", "img.cdn.test");
    await until("the offer", async () => (await membersOf(lab)).sites.length === 2);
    assert.deepEqual((await membersOf(lab)).offered_sites, ["own.test"]);
    assert.ok((await lab.status()).sites.includes("img.cdn.test"));
    assert.equal((await lab.control("ca")).pem, lab.ca);
    await says(lab, "sites", "add", "own.test");
    assert.equal(await passes(founder, lab, "own.test"), "peer");
  });

  await t.test("a closed group admits a newcomer only once approved", async () => {
    await says(founder, "group", "close");
    await until("the news", async () => (await membersOf(lab)).closed);
    await visitor.configure({ peers: { seeds: [`127.0.0.1:${(await lab.status()).peer_port}`] } });
    await visitor.control("group.join", await founder.control("group.code"));
    await until(
      "the newcomer",
      async () => (await membersOf(founder)).waiting[0]?.name === "Visitor",
    );
    await until("its standing", async () => (await membersOf(visitor)).closed);
    assert.deepEqual((await visitor.status()).problems, []);
    assert.equal(await passes(lab, visitor), "origin");

    await founder.control("peers.approve", { node: "Visitor" });
    await Promise.all(all.map((agent) => agent.waitForPeers(3)));
    assert.equal(await passes(lab, visitor), "peer");
    assert.equal(await passes(old, visitor), "peer");
  });

  await t.test("a removed member is refused", async () => {
    await says(founder, "peers", "remove", "Visitor");
    for (const agent of [founder, lab]) {
      await until("the removal", async () => !(await peersOf(agent)).includes(visitor.id));
    }
    await until("its standing", async () => (await membersOf(visitor)).standing === "removed");
    assert.equal(await passes(lab, visitor), "origin");
    assert.equal(await passes(visitor, founder), "origin");
  });

  await t.test(
    "a group that 0.1.0 made has no keeper, until an administrator names one",
    async () => {
      await stopAll([founder, visitor]);
      await formGroup([old, lab]);
      assert.equal(await passes(old, lab), "peer");
      assert.equal((await membersOf(lab)).has_keeper, false);
      assert.match((await lab.cli("group", "close")).stderr, /admin\.keepers/);

      await lab.stop();
      const machine = path.join(lab.home, "machine.toml");
      fs.writeFileSync(machine, `[admin]\nkeepers = ["${lab.id}"]\n`);
      const offline = new Agent({}, { home: lab.home, env: { SQUIRREL_MACHINE_CONFIG: machine } });
      assert.match(await says(offline, "group", "close"), /closed, with 1 approved member\./);
    },
  );

  await t.test(
    "a site is not added while a damaged roster hides whether it is the group's",
    async () => {
      const settings = fs.readFileSync(founder.configFile, "utf8");
      const roster = fs
        .readdirSync(founder.home, { recursive: true })
        .find((name) => name.endsWith("roster.json"));
      fs.writeFileSync(path.join(founder.home, roster), "{");
      const refused = await founder.cli("sites", "add", "late.test");
      assert.equal(refused.code, 1);
      assert.match(refused.stderr, /roster\.json is damaged/);
      assert.equal(fs.readFileSync(founder.configFile, "utf8"), settings);
    },
  );
});
