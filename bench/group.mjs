import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { startGroup } from "../tests/lib/agent.mjs";
import { seeded } from "../tests/store/crash.mjs";
import { atMost, median, number, ratios, spread } from "./lib/figures.mjs";
import { fetchThrough, inParallel } from "./lib/load.mjs";
import { cpuSecondsOf, memoryOf, track } from "./lib/processes.mjs";
import { randomPieces, startOrigin, startSquid } from "./lib/servers.mjs";

const AGENTS = 8;
const FILES = 500;
const REQUESTS = 2000;
const ZIPF_EXPONENT = 0.8;
const SETTLE_MS = 30_000;
const IDLE_MS = 30_000;

/** New files of 1 KB to 1 MB, evenly spread in the logarithm, and who asks for which. */
function workload(origin, round) {
  const random = seeded(round);
  let total = 0;
  const files = Array.from({ length: FILES }, (_, rank) => {
    const name = `${round}/${rank}`;
    total += (rank + 1) ** -ZIPF_EXPONENT;
    const hash = origin.put(name, randomPieces(Math.round(2 ** (10 + 10 * random()))));
    return { name, hash, upTo: total };
  });
  return Array.from({ length: REQUESTS }, () => {
    const point = random() * total;
    return { ...files.find(({ upTo }) => upTo >= point), client: Math.floor(random() * AGENTS) };
  });
}

async function originBytes(origin, requests, cacheOf) {
  const before = origin.served().bytes;
  await inParallel(AGENTS, requests, async ({ name, hash, client }) => {
    assert.equal(await fetchThrough(cacheOf(client), name), hash);
  });
  await sleep(200);
  return origin.served().bytes - before;
}

/** Each agent's share of a core, in per cent, and its memory, once it has had time to settle. */
async function idle(agents) {
  await sleep(SETTLE_MS);
  const before = agents.map(({ pid }) => cpuSecondsOf(pid));
  await sleep(IDLE_MS);
  return {
    cpu: agents.map(({ pid }, index) => ((cpuSecondsOf(pid) - before[index]) * 1e5) / IDLE_MS),
    memory: agents.map(({ pid }) => memoryOf(pid).now),
  };
}

export async function run({ rounds }) {
  const origin = await startOrigin();
  const squid = await startSquid();
  const agents = track(
    ...(await startGroup(AGENTS, { ...origin.settings, peers: { mdns: true } })),
  );
  const fresh = await idle(agents);
  const [central, group] = [[], []];
  for (let round = 0; round < rounds; round++) {
    const requests = workload(origin, round);
    central.push(await originBytes(origin, requests, () => squid));
    group.push(
      await originBytes(origin, requests, (client) => ({ port: agents[client].proxyPort })),
    );
  }
  const used = await idle(agents);
  const peaks = agents.map(({ pid }) => memoryOf(pid).peak);

  const worst = (name, values, goal) => [name, spread(values), atMost(goal, [Math.max(...values)])];
  const relative = ratios(group, central);
  return [
    [
      ["Eight agents", "Squirrel", "Target"],
      [
        `Origin bytes / Squid's (${number(median(central) / 2 ** 20)} MB)`,
        spread(relative),
        atMost(1.05, relative),
      ],
      worst("Idle CPU before the workload, % of a core", fresh.cpu, 0.5),
      worst("Idle CPU after it", used.cpu, 0.5),
      worst("Idle RSS before the workload, MB", fresh.memory, 150),
      worst("Idle RSS after it", used.memory, 150),
      worst("Peak RSS", peaks, 250),
    ],
  ];
}
