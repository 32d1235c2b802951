import assert from "node:assert/strict";
import test from "node:test";
import { crashRounds } from "./crash.mjs";

test("after kill -9 in mid-write, finished downloads are hits and nothing is wrong", async () => {
  const { finished, cut } = await crashRounds(3, "check");
  assert.ok(finished >= 3 && cut >= 3, `${finished} finished and ${cut} were cut`);
});
