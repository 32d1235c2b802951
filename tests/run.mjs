// Runs every system test file, each in a network namespace of its own, two at a time.
// usage: node tests/run.mjs [FILE...]
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

const TESTS = path.dirname(fileURLToPath(import.meta.url));
const AT_ONCE = 2;
const FILE_TIMEOUT_MS = 360_000;

/** The public caching suite has freshness windows of a second, which a busy machine would miss. */
const needsQuiet = (file) => file.includes("conformance");

const totals = { pass: 0, fail: 0 };

async function run(file) {
  const started = Date.now();
  const node = [
    process.execPath,
    "--test",
    "--test-reporter=spec",
    `--test-timeout=${FILE_TIMEOUT_MS}`,
  ];
  const child = spawn(path.join(TESTS, "isolate"), [...node, file], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [report, [code]] = await Promise.all([text(child.stdout), once(child, "exit")]);
  const count = (name) => Number(report.match(new RegExp(`^ℹ ${name} (\\d+)`, "m"))?.[1] ?? 0);
  const unfinished = count("fail") + count("cancelled") + count("skipped") + count("todo");
  totals.pass += count("pass");
  totals.fail += Math.max(unfinished, code === 0 ? 0 : 1);
  console.log(`-- ${path.relative(TESTS, file)} (${Math.round((Date.now() - started) / 1000)} s)`);
  console.log(
    report.replace(/^ℹ (tests|suites|pass|fail|cancelled|skipped|todo|duration_ms) .*\n/gm, ""),
  );
}

async function drain(queue) {
  while (queue.length > 0) await run(queue.shift());
}

const all = () =>
  fs
    .readdirSync(TESTS, { recursive: true })
    .filter((name) => name.endsWith(".test.mjs"))
    .map((name) => path.join(TESTS, name))
    .sort();
const files = process.argv.length > 2 ? process.argv.slice(2) : all();

await drain(files.filter(needsQuiet));
const queue = files.filter((file) => !needsQuiet(file));
await Promise.all(Array.from({ length: AT_ONCE }, () => drain(queue)));

console.log(`${totals.pass} passed, ${totals.fail} failed`);
process.exitCode = totals.fail > 0 || totals.pass === 0 ? 1 : 0;
