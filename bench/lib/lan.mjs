// Slow links between the benchmark's own network namespace and others that it makes.
import fs from "node:fs";
import path from "node:path";
import { scratchFolder, until } from "../../tests/lib/agent.mjs";
import { launch, output } from "./processes.mjs";

const NEAR = "10.77.0.1";
export const FAR = "10.77.0.2";
export const PEERS = "10.78.0.1";
const MIRROR = "10.78.0.2";
const RATE = "20mbit";
const ONE_WAY_MS = 40;

const sh = (script, prefix = []) => output([...prefix, "sh", "-ec", script]);

/**
 * Joins a new namespace to this one by a pair of taps, `near` here and `far` there. wirefilter
 * delays the frames, since not every kernel has netem.
 * @returns the prefix that runs a command in the new namespace
 */
async function startLink(near, far, oneWayMs) {
  const { pid } = launch(["unshare", "--net", "sleep", "7200"]);
  const namespace = (of) => fs.readlinkSync(`/proc/${of}/ns/net`);
  await until("the far namespace", () => namespace(pid) !== namespace("self"));

  const hub = path.join(scratchFolder(), "hub");
  launch(["vde_switch", "--hub", "--tap", near, "--sock", hub]);
  await until("the hub", () => fs.existsSync(path.join(hub, "ctl")));
  launch(["wirefilter", "-v", `${hub}:tap://${far}`, "-d", oneWayMs]);
  await until("the far tap", async () => (await sh("ip link")).includes(`${far}:`));
  await sh(`ip link set ${far} netns ${pid}; ip link set ${near} up`);
  return ["nsenter", "--net", "--target", pid];
}

async function roundTripTo(address) {
  const ping = await output(["ping", "-c", "5", "-i", "0.2", address]);
  return Number(/= ([\d.]+)\//.exec(ping)[1]);
}

/**
 * The link to the origin, whose rate a token bucket at the far end sets.
 * @returns the `prefix` that runs a command at the far end, and the measured `roundTrip` in ms
 */
export async function startUplink() {
  const prefix = await startLink("near", "far", ONE_WAY_MS);
  await sh(`ip address add ${NEAR}/24 dev near`);
  await sh(
    `ip address add ${FAR}/24 dev far; ip link set far up
    tc qdisc add dev far root tbf rate ${RATE} burst 16k latency 100ms`,
    prefix,
  );
  return { prefix, roundTrip: await roundTripTo(FAR) };
}

/**
 * Puts a round trip between agents that listen on PEERS. Although that address is local, every
 * packet for it goes over a slow link to a router, which sends it back.
 * @returns the measured round trip in ms
 */
export async function delayPeers(roundTripMs) {
  const prefix = await startLink("peers", "mirror", roundTripMs / 4);
  const conf = "/proc/sys/net/ipv4/conf";
  await sh(
    `ip address add ${MIRROR}/24 dev mirror; ip link set mirror up
    echo 1 >${conf}/all/forwarding
    for name in all mirror; do echo 0 >${conf}/$name/send_redirects; done`,
    prefix,
  );
  await sh(
    `ip address add ${PEERS}/24 dev peers
    echo 1 >${conf}/peers/accept_local
    for name in all peers; do echo 0 >${conf}/$name/rp_filter; done
    ip route add ${PEERS} via ${MIRROR} src ${PEERS} table 78
    ip rule add pref 10 iif lo to ${PEERS} lookup 78
    ip rule add pref 20 lookup local; ip rule del pref 0`,
  );
  return roundTripTo(PEERS);
}
