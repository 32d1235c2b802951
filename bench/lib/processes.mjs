// Starts, measures and stops the programs of a benchmark.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { Agent, scratchFolder, until } from "../../tests/lib/agent.mjs";

const TICKS_PER_SECOND = 100;
const running = new Set();
const agents = new Set();
process.on("exit", () => {
  for (const child of running) process.kill(-child.pid, "SIGKILL");
});

/** A file of bench/tools. */
export const tool = (name) => fileURLToPath(new URL(`../tools/${name}`, import.meta.url));

/** Runs a command to its end, and returns its stdout. */
export async function output([command, ...args], env = {}) {
  const options = { env: { ...process.env, ...env }, timeout: 600_000 };
  return (await promisify(execFile)(command, args.map(String), options)).stdout;
}

/** Starts a server in a process group of its own, so that its workers end with it. */
export function launch([command, ...args]) {
  const child = spawn(command, args.map(String), { detached: true });
  child.log = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (data) => {
      child.log = (child.log + data).slice(-4000);
    });
  }
  running.add(child);
  child.on("exit", () => running.delete(child));
  return child;
}

export async function stop(child) {
  if (!running.has(child)) return;
  process.kill(-child.pid, "SIGKILL");
  await once(child, "exit");
}

/** Agents that `stopEverything` will stop. */
export function track(...more) {
  for (const agent of more) agents.add(agent);
  return more;
}

export function newAgent(settings) {
  return track(new Agent(settings))[0];
}

export async function stopEverything() {
  await Promise.all([...running].map(stop));
  for (const agent of agents) {
    await agent.stop("SIGKILL");
    fs.rmSync(agent.home, { recursive: true, force: true, maxRetries: 3 });
  }
  agents.clear();
}

export function listening(child, port, host = "127.0.0.1") {
  return until(`${child.spawnfile} to listen on ${port}`, async () => {
    if (child.exitCode !== null) throw new Error(`${child.spawnfile} exited: ${child.log}`);
    const socket = net.connect(port, host);
    return once(socket, "connect")
      .then(() => true)
      .catch(() => false)
      .finally(() => socket.destroy());
  });
}

/** A scratch folder that servers can still use after they drop root. */
export function openFolder() {
  const folder = scratchFolder();
  fs.chmodSync(folder, 0o777);
  return folder;
}

/** Resident memory in MB: `now`, and the `peak` since the process began. */
export function memoryOf(pid) {
  const status = fs.readFileSync(`/proc/${pid}/status`, "utf8");
  const megabytes = (field) => Number(status.split(`${field}:`)[1].split("kB")[0]) / 1024;
  return { now: megabytes("VmRSS"), peak: megabytes("VmHWM") };
}

/** What all cores together have spent on anything but waiting. */
export function busySeconds() {
  const [user, nice, system, , , irq, softirq] = fs
    .readFileSync("/proc/stat", "utf8")
    .match(/\d+/g)
    .map(Number);
  return (user + nice + system + irq + softirq) / TICKS_PER_SECOND;
}

export function cpuSecondsOf(pid) {
  const fields = fs.readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ");
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}
