// Eight real agents in network namespaces under steady load, with faults or, given --quiet, without.
// usage: tests/isolate node bench/soak.mjs [--minutes 10] [--agents 8] [--rate 20] [--quiet]
//          [--pages FILE.har [--page-seconds 10]]
// SIGTERM ends it after the present fault, with its figures so far.
import { parseArgs } from "node:util";
import { soak } from "../tests/ring/soak.mjs";
import { readPages } from "./replay/har.mjs";
import { servePages } from "./replay/soak-pages.mjs";

/** Pools and the JIT compiler breathe, so only more than this counts as growth. */
const GROWTH_ALLOWED = 1.1;

/** A shorter run is mostly warm-up, and says nothing about growth. */
const SHORTEST_TREND_MINUTES = 5;

const { values } = parseArgs({
  options: {
    minutes: { type: "string", default: "10" },
    agents: { type: "string", default: "8" },
    rate: { type: "string", default: "20" },
    pages: { type: "string" },
    "page-seconds": { type: "string", default: "10" },
    quiet: { type: "boolean", default: false },
  },
});
const [minutes, agents] = [Number(values.minutes), Number(values.agents)];
if (!(minutes >= 1 && minutes <= 1440 && Number.isInteger(agents) && agents >= 3 && agents <= 32)) {
  console.error("soak: --minutes must be from 1 to 1440, and --agents from 3 to 32");
  process.exit(2);
}

const [rate, pageSeconds] = [Number(values.rate), Number(values["page-seconds"])];
if (!(rate > 0 && rate <= 200 && pageSeconds >= 1)) {
  console.error("soak: --rate must be over 0 and at most 200, and --page-seconds at least 1");
  process.exit(2);
}
const ofPages = { files: 0, hits: 0, failures: [] };
const browsing = values.pages && (() => servePages(readPages(values.pages), pageSeconds, ofPages));
const early = new AbortController();
process.once("SIGTERM", () => early.abort());
const plan = { seconds: minutes * 60, holdSeconds: 15, quiet: values.quiet, signal: early.signal };
const result = await soak({ agents, rate, browsing, ...plan });

const quantile = (numbers, q) =>
  numbers.toSorted((a, b) => a - b)[Math.floor(q * (numbers.length - 1))];
const percent = (count) => `${((100 * count) / result.requests).toFixed(1)}%`;
const millis = (q) => `${quantile(result.millis, q).toFixed(0)} ms`;

console.log(`faults          ${JSON.stringify(result.faults)}`);
console.log(`requests        ${result.requests}`);
console.log(`failed          ${result.failures.length}`);
console.log(`wrong bodies    ${result.wrong.length}`);
console.log(`hit ratio       ${percent(result.requests - result.originRequests)}`);
console.log(`answered by     own cache ${percent(result.local)}, peer ${percent(result.peer)}`);
console.log(`time            median ${millis(0.5)}, 99% ${millis(0.99)}, longest ${millis(1)}`);

if (browsing) {
  console.log(
    `pages' files    ${ofPages.files}, ${ofPages.hits} hits, ${ofPages.failures.length} failed or wrong`,
  );
}

const problems = [
  ...ofPages.failures,
  ...result.failures,
  ...result.wrong.map((url) => `wrong bytes for ${url}`),
];
const measures = [
  ["threads", "threads", result.usage],
  ["sockets", "sockets", result.usage],
  ["resident KB", "resident", result.usage],
  ["live heap KB", "heap", result.heaps],
];
/** A page opens a hundred sockets, so only the moments between pages show a leak. */
const quantileOf = (field) => (field === "sockets" ? 0.1 : 0.5);
for (const [label, field, series] of minutes >= SHORTEST_TREND_MINUTES ? measures : []) {
  // The first quarter is warm-up.
  const quarters = [1, 2, 3].map((quarter) => {
    const length = series.length / 4;
    const samples = series.slice(quarter * length, (quarter + 1) * length).flat();
    return quantile(
      samples.map((sample) => sample[field]),
      quantileOf(field),
    );
  });
  console.log(
    `${label.padEnd(16)}${quarters.join(", ")} (quantile ${quantileOf(field)} of the last three quarters)`,
  );
  if (quarters[2] > quarters[0] * GROWTH_ALLOWED) problems.push(`${label} grew`);
}
for (const problem of problems) console.error(problem);
process.exit(problems.length ? 1 : 0);
