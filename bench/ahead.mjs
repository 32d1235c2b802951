import { setTimeout as sleep } from "node:timers/promises";
import { startAgent } from "../tests/lib/agent.mjs";
import { makeCertificate } from "../tests/lib/nginx.mjs";
import { atMost, interleave, median, number, ratios, spread } from "./lib/figures.mjs";
import { delayPeers, FAR, PEERS, startUplink } from "./lib/lan.mjs";
import { track } from "./lib/processes.mjs";
import { buildChain, buildSite } from "./lib/site.mjs";
import { browserOf, load, plainBrowser, publish } from "./lib/visits.mjs";

const AGENTS = 4;
const PEER_ROUND_TRIP_MS = 20;
const EXERCISES = 10;
const CHAIN_LENGTH = 20;
/** A visit's bundle is published after two quiet seconds. */
const PUBLISHED_MS = 1500;

async function startDistantGroup(settings) {
  const start = (seeds) => startAgent({ ...settings, peers: { address: PEERS, seeds } });
  const [first] = track(await start([]));
  const { code } = await first.control("group.create");
  const seeds = [`${PEERS}:${(await first.status()).peer_port}`];
  const others = track(
    ...(await Promise.all(Array.from({ length: AGENTS - 1 }, () => start(seeds)))),
  );
  for (const agent of others) await agent.control("group.join", { code });
  await Promise.all([first, ...others].map((agent) => agent.waitForPeers(AGENTS - 1)));
  return [first, ...others];
}

export async function run({ rounds }) {
  const site = buildSite();
  const names = (kind, length) => Array.from({ length }, (_, n) => `${kind}${n}.test`);
  const [hosts, nearHosts] = [names("far", 4 * rounds), names("near", EXERCISES)];
  const ca = makeCertificate(["Benchmark root"]);
  const { prefix, roundTrip } = await startUplink();
  const peerRoundTrip = await delayPeers(PEER_ROUND_TRIP_MS);
  const origin = await publish(site, { ca, hosts, address: FAR, prefix });
  const chain = buildChain(CHAIN_LENGTH);
  for (const [name, body] of chain.files) origin.put(`chain/${name}`, [body]);
  const nearby = await publish(site, { ca, hosts: nearHosts });
  const agents = await startDistantGroup({
    sites: { add: [...hosts, ...nearHosts] },
    origin: {
      ca_file: ca.cert,
      resolve: { ...origin.settings.origin.resolve, ...nearby.settings.origin.resolve },
      private_networks: [FAR, "127.0.0.1"],
    },
  });
  const switchOn = (on) =>
    Promise.all(
      agents.map((agent) => agent.configure({ spread: { preload: on, miss_avoidance: on } })),
    );

  // Agents run all day, so their code is compiled: some loads from a nearby origin stand for that.
  for (const agent of agents.slice(0, 2)) {
    const browser = await browserOf(agent);
    for (const [index, host] of nearHosts.entries()) {
      await switchOn(index % 2 === 0);
      await browser.visit(`https://${host}/index.html`, () => {});
    }
    await browser.close();
  }

  const unused = [...hosts];
  const coldThenWarm = (on, page, file) => async () => {
    const url = `https://${unused.pop()}/${file}`;
    await switchOn(on);
    const cold = await load(page, await browserOf(agents[0]), url, agents);
    await sleep(PUBLISHED_MS);
    return { cold, warm: await load(page, await browserOf(agents[1]), url, agents) };
  };
  const { direct, off, on, chainOff, chainOn } = await interleave(rounds, {
    direct: async () =>
      load(site, await plainBrowser(origin, FAR), `https://${hosts[0]}/index.html`, agents),
    off: coldThenWarm(false, site, "index.html"),
    on: coldThenWarm(true, site, "index.html"),
    chainOff: coldThenWarm(false, chain, "chain/index.html"),
    chainOn: coldThenWarm(true, chain, "chain/index.html"),
  });

  const pick = (items, field) => items.map((item) => item[field]);
  const row = (name, visits, base, goal) => {
    const figures = ["millis", "agents", "rest"].map((field) =>
      number(median(pick(visits, field))),
    );
    const relative = base && ratios(pick(visits, "millis"), pick(base, "millis"));
    return [name, ...figures, relative && spread(relative), goal && atMost(goal, relative)];
  };
  const title = `${number(roundTrip)} ms to the origin, ${number(peerRoundTrip)} ms between peers`;
  return [
    [
      [title, "ms", "Agents' CPU, ms", "Other CPU, ms", "Ratio", "Target"],
      row("Direct", direct),
      row("Cold, against direct", pick(off, "cold"), direct),
      row("Cold with miss avoidance, against direct", pick(on, "cold"), direct, 1.05),
      row("Warm", pick(off, "warm")),
      row("Warm with preloading, against warm", pick(on, "warm"), pick(off, "warm"), 0.85),
      row(`A chain of ${CHAIN_LENGTH} modules, warm`, pick(chainOff, "warm")),
      row("The same with preloading", pick(chainOn, "warm"), pick(chainOff, "warm")),
    ],
  ];
}
