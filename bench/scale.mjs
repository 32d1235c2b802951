import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { atMost, interleave, median, number, ratios, spread } from "./lib/figures.mjs";
import { fetchThrough, inParallel, wrk } from "./lib/load.mjs";
import { newAgent, output } from "./lib/processes.mjs";
import { startOrigin } from "./lib/servers.mjs";
import { agentStartUp, PORT } from "./lib/startup.mjs";

const COUNTS = { small: 10_000, large: 100_000 };

/** The bodies in memory would otherwise be all of the small store and a fraction of the large. */
const NO_MEMORY = { cache: { memory: "0" } };

async function filled(origin, count) {
  const agent = await newAgent(origin.settings).start();
  await inParallel(8, Array(count).keys(), (n) =>
    fetchThrough({ port: agent.proxyPort }, `n/${n}`),
  );
  assert.equal((await agent.control("cache.stats")).bodies, count);
  // Time for the background sync, which is part of writing and not of starting.
  await output(["sync"]);
  await sleep(15_000);
  return agent;
}

export async function run({ rounds, seconds }) {
  const origin = await startOrigin({
    server: `location /n/ { return 200 "$uri ${"x".repeat(1000)}"; }`,
  });
  const agents = {
    small: await filled(origin, COUNTS.small),
    large: await filled(origin, COUNTS.large),
  };
  const before = origin.served();
  const both = (action, times = rounds) =>
    interleave(times, { small: () => action("small"), large: () => action("large") });
  const microsPerHit = (countOf) => async (size) => {
    const walk = `0 ${countOf(size)}`;
    return 1e6 / (await wrk({ port: agents[size].proxyPort }, "n/", { seconds, walk })).rate;
  };

  const [popular, everything] = [microsPerHit(() => 1000), microsPerHit((size) => COUNTS[size])];
  await both(popular, 3);
  const hot = await both(popular);
  await both((size) => agents[size].configure(NO_MEMORY), 1);
  await both(everything, 3);
  const cold = await both(everything);
  await both(
    (size) => agents[size].configure({ proxy: { port: PORT } }).then(() => agents[size].stop()),
    1,
  );
  const starts = await both((size) => agentStartUp(agents[size], "n/5000"));
  assert.deepEqual(origin.served(), before, "every answer was a hit");

  const row = (name, { small, large }) => {
    const relative = ratios(large, small);
    return [
      name,
      number(median(small)),
      number(median(large)),
      spread(relative),
      atMost(1.5, relative),
    ];
  };
  return [
    [
      ["Entries", "10,000", "100,000", "Ratio", "Target"],
      row("From launch to the first hit, ms", starts),
      row("A hit among 1,000 popular entries, µs", hot),
      row("A hit on every entry in turn, from disk, µs", cold),
    ],
  ];
}
