import assert from "node:assert/strict";
import fs from "node:fs";
import { after, before, test } from "node:test";
import { startAgent } from "../lib/agent.mjs";
import { connect, failure, idsOf, run } from "./suite.mjs";

const read = (file) => fs.readFileSync(new URL(file, import.meta.url), "utf8");
const KNOWN = read("known-failures.txt").match(/^[^#\s]\S*/gm);
const SCORED = [...idsOf("required"), ...idsOf("optimal")];

/** Some tests allow a request one second, which a busy machine can miss. A real fault stays. */
const RETRIES = 2;
const RETRY_SPREAD_MS = 3000;

const unexpected = () => SCORED.filter((id) => failure(id) && !KNOWN.includes(id));
const retried = [];
let agent;
let disconnect;

before(async () => {
  agent = await startAgent();
  disconnect = await connect(agent.proxyPort);
  await run(SCORED);
  for (let round = 0; round < RETRIES && unexpected().length > 0; round++) {
    retried.push(...unexpected().map(failure));
    await run(unexpected(), Math.max(30, RETRY_SPREAD_MS / (unexpected().length + 10)));
  }
});

after(() => {
  disconnect?.();
  return agent?.stop("SIGKILL");
});

test("no test of the public suite fails but the known ones", (t) => {
  for (const why of retried) t.diagnostic(`ran again after ${why}`);
  assert.deepEqual(unexpected().map(failure), []);
});

test("each known failure still fails, and the manual gives its reason", () => {
  const manual = read("../../docs/cache.md");
  for (const id of KNOWN) {
    assert.ok(SCORED.includes(id) && failure(id), `${id} does not fail: take it off the list`);
    assert.ok(manual.includes(`\`${id}\``), `docs/cache.md does not explain ${id}`);
  }
});

for (const [kind, total, least] of [
  ["required", 157, 140],
  ["optimal", 86, 72],
]) {
  test(`at least ${least} of the ${total} ${kind} tests pass`, (t) => {
    const passed = idsOf(kind).filter((id) => !failure(id)).length;
    t.diagnostic(`${kind} ${passed}/${total}`);
    assert.equal(idsOf(kind).length, total);
    assert.ok(passed >= least, `only ${passed} pass`);
  });
}
