// A slow uplink between the benchmark's own network namespace and another that holds the origin.
import fs from "node:fs";
import path from "node:path";
import { scratchFolder, until } from "../../tests/lib/agent.mjs";
import { launch, output } from "./processes.mjs";

const NEAR = "10.77.0.1";
export const FAR = "10.77.0.2";
const RATE = "20mbit";
const ONE_WAY_MS = 40;

const sh = (script, prefix = []) => output([...prefix, "sh", "-ec", script]);

/**
 * Joins the two by a pair of taps. wirefilter delays the frames, since not every kernel has netem,
 * and a token bucket at the far end sets the rate.
 * @returns the `prefix` that runs a command at the far end, and the measured `roundTrip` in ms
 */
export async function startUplink() {
  const { pid } = launch(["unshare", "--net", "sleep", "7200"]);
  const namespace = (of) => fs.readlinkSync(`/proc/${of}/ns/net`);
  await until("the far namespace", () => namespace(pid) !== namespace("self"));
  const prefix = ["nsenter", "--net", "--target", pid];

  const hub = path.join(scratchFolder(), "hub");
  launch(["vde_switch", "--hub", "--tap", "near", "--sock", hub]);
  await until("the hub", () => fs.existsSync(path.join(hub, "ctl")));
  launch(["wirefilter", "-v", `${hub}:tap://far`, "-d", ONE_WAY_MS]);
  await until("the far tap", async () => (await sh("ip link")).includes("far:"));

  await sh(`ip link set far netns ${pid}; ip address add ${NEAR}/24 dev near; ip link set near up`);
  await sh(
    `ip address add ${FAR}/24 dev far; ip link set far up
    tc qdisc add dev far root tbf rate ${RATE} burst 16k latency 100ms`,
    prefix,
  );
  const ping = await output(["ping", "-c", "5", "-i", "0.2", FAR]);
  return { prefix, roundTrip: Number(/= ([\d.]+)\//.exec(ping)[1]) };
}
