import fs from "node:fs";
import path from "node:path";
import { startGroup } from "../tests/lib/agent.mjs";
import { makeCertificate } from "../tests/lib/nginx.mjs";
import { atMost, interleave, median, number, ratios, spread } from "./lib/figures.mjs";
import { FAR, startUplink } from "./lib/lan.mjs";
import { output, track } from "./lib/processes.mjs";
import { startSquid } from "./lib/servers.mjs";
import { buildSite } from "./lib/site.mjs";
import { browserOf, load, plainBrowser, publish } from "./lib/visits.mjs";

const AGENTS = 4;
const EXERCISES = 50;
const AS_A_PAGE = ["-H", "Sec-Fetch-Dest: image", "-e", "https://page.test/"];
const MODES = [
  { name: "group", mode: "group", host: "hashes", cold: 1.08, warm: 0.6 },
  { name: "guarded", mode: "guarded", host: "hashes", cold: 1.08, warm: 0.8 },
  { name: "guarded, origin gives no hashes", mode: "guarded", host: "silent", cold: 1.08 },
  { name: "strict", mode: "strict", host: "hashes" },
];

/** Agents run all day, so their code is compiled. Loads by curl from a nearby origin stand for that. */
async function exercise(agents, site, host) {
  const urls = site.names.flatMap((name) => ["-o", "/dev/null", `https://${host}/${name}`]);
  for (let turn = 0; turn < EXERCISES; turn++) {
    await reset(agents, MODES[turn % MODES.length].mode);
    for (const agent of [agents[turn % 2], agents[1 - (turn % 2)]]) {
      const ca = path.join(agent.home, "ca.pem");
      fs.writeFileSync(ca, agent.ca);
      const proxy = ["--noproxy", "", "-x", `127.0.0.1:${agent.proxyPort}`, "--cacert", ca];
      await output(["curl", "-fsS", "--parallel", "--compressed", ...AS_A_PAGE, ...proxy, ...urls]);
    }
  }
}

async function reset(agents, mode) {
  for (const agent of agents) {
    await agent.control("cache.clear");
    await agent.configure({ verify: { mode } });
  }
}

export async function run({ rounds }) {
  const site = buildSite();
  // A new name for every cold load, so that no agent has a connection or knows the host's habits.
  const names = (kind, length) => Array.from({ length }, (_, n) => `${kind}${n}.test`);
  const unused = { hashes: names("hashes", 3 * rounds), silent: names("silent", 2 * rounds) };
  const hosts = Object.values(unused).flat();
  const nearHost = "hashes-near.test";
  const ca = makeCertificate(["Benchmark root"]);
  const { prefix, roundTrip } = await startUplink();
  const origin = await publish(site, { ca, hosts, address: FAR, prefix });
  const nearby = await publish(site, { ca, hosts: [nearHost] });
  const squid = await startSquid(FAR, hosts);
  const settings = {
    sites: { add: [...hosts, nearHost], reach: "public" },
    origin: {
      ca_file: ca.cert,
      resolve: { ...origin.settings.origin.resolve, ...nearby.settings.origin.resolve },
      private_networks: [FAR, "127.0.0.1"],
    },
  };
  const agents = track(...(await startGroup(AGENTS, settings)));
  await exercise(agents, site, nearHost);

  /** The page's time and cost, and the origin's bytes for it. */
  const visit = async (browser, url) => {
    const before = origin.served().bytes;
    const cost = await load(site, await browser, `${url}/index.html`, agents);
    return { ...cost, bytes: origin.served().bytes - before };
  };
  const contenders = {
    direct: () => visit(plainBrowser(origin, FAR), `https://${hosts[0]}`),
    nearby: () => visit(plainBrowser(nearby, "127.0.0.1"), `https://${nearHost}`),
    async squid() {
      const url = `http://${unused.silent.pop()}`;
      const browser = () => plainBrowser(origin, FAR, `--proxy-server=127.0.0.1:${squid.port}`);
      return { cold: await visit(browser(), url), warm: await visit(browser(), url) };
    },
  };
  for (const { name, mode, host } of MODES) {
    contenders[name] = async () => {
      const url = `https://${unused[host].pop()}`;
      await reset(agents, mode);
      return {
        cold: await visit(browserOf(agents[0]), url),
        warm: await visit(browserOf(agents[1]), url),
        own: mode === "group" && (await visit(browserOf(agents[1]), url)),
      };
    };
  }
  return [report(await interleave(rounds, contenders), site, roundTrip)];
}

function report(results, site, roundTrip) {
  const times = (visits) => visits.map((visit) => visit.millis);
  const row = (name, visits, goal) => {
    const relative = ratios(times(visits), times(results.direct));
    const kilobytes = number(Math.round(median(visits.map((visit) => visit.bytes)) / 1024));
    return [
      name,
      number(median(times(visits))),
      kilobytes,
      ...["agents", "rest"].map((whose) => number(median(visits.map((visit) => visit[whose])))),
      spread(relative),
      goal && atMost(goal, relative),
    ];
  };
  const coldAndWarm = (name, pairs, goals = {}) =>
    ["cold", "warm"].map((state) =>
      row(
        `${name}: ${state}`,
        pairs.map((pair) => pair[state]),
        goals[state],
      ),
    );
  const title = `${site.count} files, ${number(site.bytesSent / 2 ** 20)} MB, round trip ${number(roundTrip)} ms`;
  return [
    [title, "ms", "Uplink KB", "Agents' CPU, ms", "Other CPU, ms", "/ direct", "Target"],
    row("Direct, HTTP/2", results.direct),
    row("nginx on the same computer", results.nearby),
    ...coldAndWarm("Squid, plain HTTP", results.squid),
    row(
      "Squirrel, from its own cache",
      results.group.map((visits) => visits.own),
    ),
    ...MODES.flatMap((mode) => coldAndWarm(`Squirrel, ${mode.name}`, results[mode.name], mode)),
  ];
}
