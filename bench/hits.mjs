import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { atLeast, atMost, interleave, median, number, ratios, spread } from "./lib/figures.mjs";
import { fetchThrough, proxyOf, wrk } from "./lib/load.mjs";
import { memoryOf, newAgent, output } from "./lib/processes.mjs";
import * as servers from "./lib/servers.mjs";

const SIZES = { "10KB": 10 << 10, "1MB": 1 << 20, "500MB": 500 << 20 };
const CASES = [
  { name: "10 KB", file: "10KB", goal: 1.0 },
  { name: "1 MB", file: "1MB", goal: 1.2 },
  { name: "500 MB", file: "500MB", goal: 0.6 },
  { name: "10 KB, TLS", file: "10KB", goal: 0.7, tls: true },
  { name: "1 MB, TLS", file: "1MB", goal: 0.7, tls: true },
];
const WARM_UP_RUNS = 5;

export async function run({ rounds, seconds }) {
  const origin = await servers.startOrigin();
  const agent = await newAgent({ ...origin.settings, proxy: { auth: true } }).start();
  const caches = {
    nginx: await servers.startNginxCache(origin),
    squirrel: await proxyOf(agent),
    varnish: await servers.startVarnish(),
    squid: await servers.startSquid(),
  };
  const hashes = Object.entries(SIZES).map(([file, size]) => [
    file,
    origin.put(file, servers.randomPieces(size)),
  ]);
  const checkAnswers = async () => {
    for (const [file, hash] of hashes) {
      for (const cache of Object.values(caches))
        assert.equal(await fetchThrough(cache, file), hash);
      if (file !== "500MB") assert.equal(await hashOverTls(agent, caches.squirrel, file), hash);
    }
  };

  await checkAnswers();
  await output(["sync"]);
  const before = origin.served();
  const results = [];
  for (const test of CASES) results.push(await measure(test, caches, { rounds, seconds }));
  const crowd = await interleave(rounds, {
    usual: () => wrk(caches.squirrel, "10KB", { seconds }),
    tenfold: () => wrk(caches.squirrel, "10KB", { seconds, connections: 320 }),
  });
  await checkAnswers();
  assert.deepEqual(origin.served(), before, "every answer was a hit");
  return [rateTable(results), otherTable(results[0], crowd, memoryOf(agent.pid).peak)];
}

async function hashOverTls(agent, { port, authorization }, file) {
  const [ca, body] = ["ca.pem", "body"].map((name) => path.join(agent.home, name));
  fs.writeFileSync(ca, agent.ca);
  const proxy = [
    "-x",
    `127.0.0.1:${port}`,
    "--proxy-header",
    `Proxy-Authorization: ${authorization}`,
  ];
  const url = `https://${servers.HOST}/${file}`;
  await output(["curl", "-fsS", "--noproxy", "", ...proxy, "--cacert", ca, "-o", body, url]);
  return (await output(["sha256sum", body])).split(" ")[0];
}

/** Debian's Varnish and Squid cannot end TLS. */
async function measure({ file, tls }, caches, { rounds, seconds }) {
  const names = tls ? ["nginx", "squirrel"] : Object.keys(caches);
  // Several runs, since opening and closing connections makes the JIT compile some code again.
  await interleave(WARM_UP_RUNS, { warm: () => wrk(caches.squirrel, file, { seconds, tls }) });
  const contender = (name) => [name, () => wrk(caches[name], file, { seconds, tls })];
  return interleave(rounds, Object.fromEntries(names.map(contender)));
}

function rateTable(results) {
  const rows = CASES.map(({ name, file, goal }, index) => {
    // Few 500 MB answers end within a round, so those are counted by their bytes.
    const rate = (run) => (file === "500MB" ? run.bytes / SIZES[file] : run.rate);
    const rates = (cache) => results[index][cache].map(rate);
    const relative = (cache) => ratios(rates(cache), rates("nginx"));
    const others = ["varnish", "squid"].map(
      (cache) => results[index][cache] && spread(relative(cache)),
    );
    const ours = relative("squirrel");
    return [name, number(median(rates("nginx"))), ...others, spread(ours), atLeast(goal, ours)];
  });
  return [
    ["Hits a second", "nginx", "Varnish / nginx", "Squid / nginx", "Squirrel / nginx", "Target"],
    ...rows,
  ];
}

function otherTable(small, crowd, peak) {
  const pick = (runs, field) => runs.map((run) => run[field]);
  const tail = ratios(pick(small.squirrel, "p99"), pick(small.nginx, "p99"));
  const crowded = ratios(pick(crowd.tenfold, "rate"), pick(crowd.usual, "rate"));
  const nginxTail = number(median(pick(small.nginx, "p99")));
  return [
    ["Measure", "Squirrel", "Target"],
    [`99th percentile at 10 KB / nginx's (${nginxTail} ms)`, spread(tail), atMost(2, tail)],
    ["Rate with 320 connections / with 32, no errors", spread(crowded), atLeast(0.8, crowded)],
    ["Peak RSS, MB", number(peak), atMost(250, [peak])],
  ];
}
