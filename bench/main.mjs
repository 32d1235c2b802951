// Runs the named benchmarks, or all, and prints their tables. Start it through bench/run.
import os from "node:os";
import { parseArgs } from "node:util";
import { table } from "./lib/figures.mjs";
import { stopEverything } from "./lib/processes.mjs";

const BENCHMARKS = {
  hits: "local hits beside nginx, Varnish and Squid; memory under load",
  page: "a browser on a LAN with a slow uplink",
  peer: "a large file from a peer, beside nginx over TLS",
  chunks: "a large file from one throttled holder and from three",
  ahead: "preloading and miss avoidance in a browser, with 20 ms between peers",
  group: "origin bytes of eight agents beside a central Squid; idle CPU and memory",
  idle: "CPU and memory after ten idle minutes",
  start: "from launch to the first answer, beside a bare Jetty server",
  exec: "npm, pnpm and Yarn from a peer, beside direct; how long exec takes to start",
  scale: "start-up and hits with 10,000 and 100,000 entries",
  large: "a 2 GB file as a miss and as a hit",
  downloads: "five members pull one image together; 5 GB in 16 ranges",
  slow: "a small file from an origin with 300 slow downloads and 300 abandoned requests",
  crash: "fifty times kill -9 in mid-write",
};
const REPLAY = "or:    bench/run replay FILE.har...   what a second user saves on recorded pages";

function usage(code) {
  const names = Object.entries(BENCHMARKS).map(([name, what]) => `  ${name.padEnd(10)}${what}`);
  const say = code === 0 ? console.log : console.error;
  say(["usage: bench/run [--rounds 5] [--seconds 2] [NAME...]", ...names, REPLAY].join("\n"));
  process.exit(code);
}

const { values, positionals } = parseArgs({
  strict: false,
  options: {
    rounds: { type: "string", default: "5" },
    seconds: { type: "string", default: "2" },
  },
});
const { help, ...numbers } = values;
const options = { rounds: Number(numbers.rounds), seconds: Number(numbers.seconds) };
if (help) usage(0);
if (
  Object.keys(numbers).some((name) => !(Number.isInteger(options[name]) && options[name] > 0)) ||
  positionals.some((name) => !Object.hasOwn(BENCHMARKS, name))
) {
  usage(2);
}
if (Object.keys(os.networkInterfaces()).some((name) => name !== "lo")) {
  console.error("The benchmarks must not see a network: start them with bench/run.");
  process.exit(2);
}
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

const memory = Math.round(os.totalmem() / 2 ** 30);
console.log(`${os.availableParallelism()} cores of ${os.cpus()[0].model}, ${memory} GB.`);
console.log(`Medians of ${options.rounds} interleaved rounds, with the lowest and the highest.`);
for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)) {
  console.log(`\n## ${name}: ${BENCHMARKS[name]}`);
  const { run } = await import(`./${name}.mjs`);
  for (const rows of await run(options)) console.log(`\n${table(rows)}`);
  await stopEverything();
}
process.exit(0);
