import { setTimeout as sleep } from "node:timers/promises";
import { startGroup } from "../tests/lib/agent.mjs";
import { atMost, number, spread } from "./lib/figures.mjs";
import { fetchThrough, inParallel } from "./lib/load.mjs";
import { cpuSecondsOf, memoryOf, track } from "./lib/processes.mjs";
import { randomPieces, startOrigin } from "./lib/servers.mjs";
import { browserOf } from "./lib/visits.mjs";

const AGENTS = 3;
const FILES = 200;
const QUIET_MS = 600_000;
const ROUND_MS = 40_000;

export async function run({ rounds }) {
  const origin = await startOrigin();
  const settings = {
    ...origin.settings,
    peers: { mdns: true },
    sites: { ...origin.settings.sites, reach: "public" },
  };
  const agents = track(...(await startGroup(AGENTS, settings)));
  const names = Array.from({ length: FILES }, (_, number) => `idle/${number}`);
  for (const name of names) origin.put(name, randomPieces(30_000));
  for (const { proxyPort } of agents) {
    await inParallel(8, names, (name) => fetchThrough({ port: proxyPort }, name));
  }
  const browser = await browserOf(agents[0]);
  await sleep(QUIET_MS);

  const shares = agents.map(() => []);
  for (let round = 0; round < rounds; round++) {
    const before = agents.map(({ pid }) => cpuSecondsOf(pid));
    await sleep(ROUND_MS);
    for (const [index, { pid }] of agents.entries()) {
      shares[index].push(((cpuSecondsOf(pid) - before[index]) * 1e5) / ROUND_MS);
    }
  }
  await browser.close();
  const row = (name, index) => [
    name,
    spread(shares[index]),
    number(memoryOf(agents[index].pid).now),
    atMost(0.2, shares[index]),
  ];
  return [
    [
      ["After ten idle minutes", "% of a core", "RSS, MB", "Target"],
      row("With a browser's heartbeat", 0),
      row("Without a browser", 1),
    ],
  ];
}
