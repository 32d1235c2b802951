// Runs the public http-cache-tests suite through a forward proxy on loopback, and scores it.
import { fork } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import { createRequire } from "node:module";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import * as config from "http-cache-tests/client/config.mjs";
import { makeCacheTest, testResults } from "http-cache-tests/client/test.mjs";
import groups from "http-cache-tests/tests/index.mjs";

const SUITE = createRequire(import.meta.url).resolve("http-cache-tests/package.json");
const nodeFetch = createRequire(SUITE)("node-fetch");

/** Tests spend most of their time in pauses of 3 s, so they overlap, but do not start in bursts. */
const START_INTERVAL_MS = 30;

const byId = new Map(groups.flatMap((group) => group.tests).map((test) => [test.id, test]));

/** The ids of a kind of test, "required" or "optimal", that apply to a forward proxy. */
export function idsOf(kind) {
  const applies = (test) => !test.browser_only && !test.cdn_only;
  return [...byId.values()]
    .filter((test) => (test.kind ?? "required") === kind && applies(test))
    .map((test) => test.id);
}

/** The ids, and those of all the tests that they depend on. */
function withDependencies(ids) {
  return [
    ...new Set(ids.flatMap((id) => [id, ...withDependencies(byId.get(id).depends_on ?? [])])),
  ];
}

/** Why a test failed, or null. As on cache-tests.fyi, it fails with any test that it depends on. */
export function failure(id) {
  const failed = withDependencies([id]).find((each) => testResults[each] !== true);
  return failed ? `${failed}: ${testResults[failed]?.join(": ") ?? "not run"}` : null;
}

/** Sends every request to the proxy, with the absolute target that a proxy expects. */
class ThroughProxy extends http.Agent {
  constructor(proxyPort) {
    super();
    this.proxyPort = proxyPort;
  }

  addRequest(request, options) {
    request.path = `http://${request.getHeader("host")}${request.path}`;
    super.addRequest(request, { ...options, port: this.proxyPort });
  }
}

/** Starts the suite's origin and aims its client at the proxy. Resolves with a function to stop. */
export async function connect(proxyPort) {
  const origin = fork(fileURLToPath(new URL("origin.mjs", import.meta.url)), {
    cwd: path.dirname(SUITE),
    execArgv: [],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  const [originPort] = await once(origin, "message");
  const agent = new ThroughProxy(proxyPort);
  config.setFetch((url, init) => nodeFetch(url, { ...init, agent }));
  config.setBaseUrl(`http://127.0.0.1:${originPort}`);
  config.setUseBrowserCache(false);
  return () => origin.disconnect();
}

/** Runs tests and their dependencies, in place of any earlier results. */
export async function run(ids, intervalMs = START_INTERVAL_MS) {
  const running = [];
  for (const id of withDependencies(ids)) {
    delete testResults[id];
    // The suite writes dates into a test's definition as it runs.
    running.push(makeCacheTest(structuredClone(byId.get(id))));
    await sleep(intervalMs);
  }
  await Promise.all(running);
}
