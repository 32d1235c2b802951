// A class: light clients, each with an agent of its own, open the same pages at the same moment.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { interleave, median, number, ratios, spread } from "../lib/figures.mjs";
import { directTransport, loadPage, proxiedTransport } from "./client.mjs";
import { formGroup } from "./group.mjs";
import { cpuSeconds } from "./user.mjs";

const REASONS_SHOWN = 8;
const FAILURES_SHOWN = 5;

async function lesson(web, transports) {
  web.sent.clear();
  const began = performance.now();
  const browse = async (transport) => {
    const files = [];
    for (const page of web.pages) files.push(...(await loadPage(web, page, transport)));
    return files;
  };
  const files = (await Promise.all(transports.map(browse))).flat();
  for (const { url, error } of files.filter((file) => file.error).slice(0, FAILURES_SHOWN)) {
    console.error(`  failed on ${url.slice(0, 200)}: ${error}`);
  }
  return { files, seconds: (performance.now() - began) / 1000, bytes: web.sent.get(web.page) };
}

/** The share of the clients' bytes under each detail of Cache-Status. */
function reasons(files) {
  const bytes = new Map();
  let total = 0;
  for (const file of files) {
    const detail = /detail=([\w-]+)/.exec(file.status)?.[1] ?? "origin";
    bytes.set(detail, (bytes.get(detail) ?? 0) + file.bytes);
    total += file.bytes;
  }
  return [...bytes]
    .sort((a, b) => b[1] - a[1])
    .slice(0, REASONS_SHOWN)
    .map(([detail, count]) => `${detail} ${number((100 * count) / total)}%`)
    .join(", ");
}

/** Returns a table. The agents stay from round to round, and their caches are emptied. */
export async function together(web, options) {
  const set = [...options.set, ["proxy.debug_headers", "true"]];
  const agents = (await formGroup(web, { ...options, set })).map(({ agent }) => agent);
  const pids = agents.map(({ pid }) => pid);
  // The origin and the clients are one thread here, which hundreds of the agents' would starve.
  const threads = pids.flatMap((pid) => fs.readdirSync(`/proc/${pid}/task`));
  spawnSync("renice", ["-n", "19", "-p", ...threads]);
  const proxied = await Promise.all(agents.map((agent) => proxiedTransport(agent)));
  const { direct, ours } = await interleave(options.rounds, {
    direct: () =>
      lesson(
        web,
        agents.map(() => directTransport(web)),
      ),
    async ours() {
      await Promise.all(agents.map((agent) => agent.control("cache.clear")));
      const before = cpuSeconds(pids);
      const result = await lesson(web, proxied);
      console.log(
        `${number(result.seconds)} s, with ${number(cpuSeconds(pids) - before)} s of the agents' CPU and ${number(result.bytes / 1e6)} MB on the link: ${reasons(result.files)}`,
      );
      return result;
    },
  });
  const over = (field) =>
    spread(ratios(...[ours, direct].map((all) => all.map((one) => one[field]))));
  const failed = ours.flatMap(({ files }) => files.filter(({ error }) => error)).length;
  return [
    ["Clients", "Direct, s", "Slowest / direct", "Bytes on the link / direct", "Failed"],
    [
      agents.length,
      number(median(direct.map(({ seconds }) => seconds))),
      over("seconds"),
      over("bytes"),
      failed,
    ],
  ];
}
