// One short round of bench/soak.mjs.
import assert from "node:assert/strict";
import { test } from "node:test";
import { soak } from "./soak.mjs";

test("through a freeze, a kill, loss, a partition and a restart, no request fails", async () => {
  const result = await soak({ agents: 4, seconds: 0, holdSeconds: 1.5 });
  assert.deepEqual(result.faults, { freeze: 1, kill: 1, loss: 1, partition: 1, restart: 1 });
  assert.deepEqual(result.failures, []);
  assert.deepEqual(result.wrong, []);
  assert.ok(result.peer > 0, "some files came from peers");
});
