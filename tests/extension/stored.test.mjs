import assert from "node:assert/strict";
import { test } from "node:test";
import { load, save } from "../../extension/background/stored.js";

const storage = {};
globalThis.chrome = {
  storage: {
    local: { get: async () => storage, set: async (values) => Object.assign(storage, values) },
  },
};

test("a saved value is stamped with its format, and read back", async () => {
  await save("enabled", false);
  assert.deepEqual(storage.enabled, { version: 1, value: false });
  assert.equal(await load("enabled", true), false);
});

test("a newer extension's value is refused by name, and left as it is", async (t) => {
  const error = t.mock.method(console, "error", () => {});
  storage.hosts = { version: 2, value: "newer" };
  assert.deepEqual(await load("hosts", {}), {});
  assert.match(error.mock.calls[0].arguments[0], /newer Squirrel saved "hosts"/);
  await save("hosts", {});
  assert.deepEqual(storage.hosts, { version: 2, value: "newer" });
});
