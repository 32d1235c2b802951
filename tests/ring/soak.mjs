// Steady load on a LAN of real agents while faults take turns. Every answer is checked byte for byte.
import { execFile } from "node:child_process";
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { contentOf, generatedFiles } from "../lib/files.mjs";
import { startOrigin } from "../lib/origin.mjs";
import { GATEWAY, Lan } from "./lan.mjs";

const REQUEST_TIMEOUT_MS = 60_000;

/** Files come into fashion and go out again, so that the hit ratio does not drift upwards. */
const FILES_IN_FASHION = 60;
const REQUESTS_A_FILE = 8;

/** These agents are never restarted, so that a leak in them has the whole run to show. */
const SURVIVORS = 2;

/** Small enough that disk and memory are full, and evict, for most of a long run. */
const SETTINGS = { cache: { size: "64MB", memory: "4MB", reserve: "0" } };

/** A linear congruential generator, so that every run asks for the same files. */
function seeded(seed) {
  let state = seed;
  return (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
}

/** Mostly page-sized files; one in a hundred is large enough for the directory scheme. */
function urlOf(file) {
  const size = file % 100 === 30 ? 9_000_000 : [2_000, 15_000, 40_000, 120_000, 600_000][file % 5];
  return new URL(`http://${file % 4 ? "listed" : "plain"}.test/${size}/${file}`);
}

function usageOf(pid) {
  const field = (name) => Number(new RegExp(`${name}:\\s+(\\d+)`).exec(status)[1]);
  const status = fs.readFileSync(`/proc/${pid}/status`, "utf8");
  const descriptors = fs.readdirSync(`/proc/${pid}/fd`).map((fd) => {
    return fs.statSync(`/proc/${pid}/fd/${fd}`, { throwIfNoEntry: false });
  });
  return {
    threads: field("Threads"),
    sockets: descriptors.filter((stat) => stat?.isSocket()).length,
    resident: field("VmRSS"),
  };
}

/** What is still reachable after a full collection, which shows a leak long before the process grows. */
async function heapOf(pid) {
  const { stdout } = await promisify(execFile)("jcmd", [pid, "GC.class_histogram"], {
    maxBuffer: 1 << 24,
  });
  return { heap: Math.round(/^Total +\d+ +(\d+)/m.exec(stdout)[1] / 2 ** 10) };
}

/** The users: they ask whichever agents are in `awake`. */
class Users {
  tally = { requests: 0, local: 0, peer: 0, origin: 0, failures: [], wrong: [], millis: [] };
  #random = seeded(1);
  #pending = new Map();

  constructor(hosts) {
    this.awake = [...hosts];
    for (const host of hosts) this.#pending.set(host, new Set());
  }

  ask() {
    const newest = Math.floor(this.tally.requests++ / REQUESTS_A_FILE);
    const url = urlOf(newest + this.#random(FILES_IN_FASHION));
    this.begin((host) => this.#fetch(host, url));
  }

  /** Has somebody who is awake do `work`. */
  begin(work) {
    const host = this.awake[this.#random(840) % this.awake.length];
    const pending = this.#pending.get(host);
    const request = work(host).finally(() => pending.delete(request));
    pending.add(request);
  }

  /** A machine's own user is not browsing while it is down; its peers' users are. */
  async away(host, meanwhile) {
    this.awake = this.awake.filter((other) => other !== host);
    await Promise.all(this.#pending.get(host));
    await meanwhile();
    this.awake.push(host);
  }

  finish() {
    return Promise.all([...this.#pending.values()].flatMap((requests) => [...requests]));
  }

  async #fetch(host, url) {
    const start = performance.now();
    const late = sleep(REQUEST_TIMEOUT_MS, { status: "no answer" }, { ref: false });
    try {
      const { status, from, body } = await Promise.race([host.agent.fetch(url.href), late]);
      if (status !== 200) throw new Error(`status ${status}`);
      this.tally.millis.push(performance.now() - start);
      this.tally[from]++;
      if (!body.equals(contentOf(url.pathname))) this.tally.wrong.push(url.href);
    } catch (error) {
      this.tally.failures.push(`${url.href} at ${host.address}: ${error.message}`);
    }
  }
}

/** Each fault begins, awaits `hold`, and ends. */
function faultsOn(hosts, users, hold) {
  const restart = (signal) => (victim) =>
    users.away(victim, async () => {
      await victim.agent.stop(signal);
      await hold();
      await victim.start();
    });
  const firewalls = async (matchFor) => {
    for (const host of hosts) host.drop(matchFor(host));
    await hold();
    for (const host of hosts) host.drop();
  };
  const otherHalf = (host) => hosts.filter((_, i) => i % 2 !== hosts.indexOf(host) % 2);
  return {
    freeze: (victim) =>
      users.away(victim, async () => {
        victim.agent.signal("SIGSTOP");
        await hold();
        victim.agent.signal("SIGCONT");
      }),
    kill: restart("SIGKILL"),
    loss: () => firewalls(() => "numgen random mod 100 < 5"),
    partition: () => firewalls((host) => `ip saddr { ${otherHalf(host).map((h) => h.address)} }`),
    restart: restart("SIGTERM"),
  };
}

async function drive(hosts, origin, { seconds, holdSeconds, quiet, signal, rate = 20, pages }) {
  const users = new Users(hosts);
  const usage = [];
  const heaps = [];
  const faults = {};
  const survivors = hosts.slice(0, SURVIVORS).map((host) => host.agent.pid);
  const timers = [
    setInterval(() => users.ask(), 1000 / rate),
    pages && setInterval(() => users.begin(pages.visit), pages.everySeconds * 1000),
    setInterval(() => usage.push(survivors.map(usageOf)), 1000),
    setInterval(
      () => heaps.push(Promise.all(survivors.map(heapOf))),
      Math.max(45, seconds / 13) * 1000,
    ),
  ];
  try {
    const hold = () => sleep(holdSeconds * 1000);
    const kinds = quiet ? [] : Object.entries(faultsOn(hosts, users, hold));
    const end = Date.now() + seconds * 1000;
    for (let turn = 0; Date.now() < end || turn < kinds.length; turn++) {
      if (signal?.aborted) break;
      await sleep(holdSeconds * 500);
      if (quiet) continue;
      const [name, fault] = kinds[turn % kinds.length];
      await fault(hosts[SURVIVORS + (turn % (hosts.length - SURVIVORS))]);
      faults[name] = (faults[name] ?? 0) + 1;
    }
  } finally {
    timers.forEach(clearInterval);
  }
  await users.finish();
  return {
    ...users.tally,
    originRequests: origin.requests.length,
    faults,
    usage,
    heaps: await Promise.all(heaps),
  };
}

/**
 * Runs for at least `seconds`, and until each kind of fault has had a turn of `holdSeconds`; with
 * `quiet` there are none, and `signal` ends it early. It fails unless the ring is whole again at the end.
 * `rate` is of requests a second. `browsing`, if given, is called once the LAN is there, and gives
 * `{settings, everySeconds, visit(host)}` for pages to be loaded besides.
 */
export async function soak({ agents, browsing, ...plan }) {
  const lan = new Lan();
  const origin = await startOrigin(null, generatedFiles({ ranges: true }), {
    address: GATEWAY,
    port: 80,
  });
  const whole = () => Promise.all(lan.hosts.map((host) => host.agent.waitForPeers(agents - 1)));
  try {
    const pages = await browsing?.();
    for (let i = 0; i < agents; i++) await lan.addHost({ ...SETTINGS, ...pages?.settings });
    await lan.startInGroup(lan.hosts);
    await whole();
    const result = await drive(lan.hosts, origin, { ...plan, pages });
    await whole();
    return result;
  } finally {
    await lan.close();
    origin.close();
  }
}
