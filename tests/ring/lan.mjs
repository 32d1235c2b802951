// A LAN of network namespaces on a bridge, with a real agent on each. Needs iproute2 and nftables.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { pipeline } from "node:stream";
import { fileURLToPath } from "node:url";
import { Agent, scratchFolder } from "../lib/agent.mjs";

const DOOR = fileURLToPath(new URL("door.mjs", import.meta.url));
const PROXY_PORT = 7380;
const NETWORK = "10.77.0";

/** The bridge's own address, where this process can listen for the hosts. */
export const GATEWAY = `${NETWORK}.254`;

/** `listed.test` is a listed site and `plain.test` is not; both are at the gateway. */
export const SETTINGS = {
  proxy: { port: PROXY_PORT },
  peers: { address: undefined, port: undefined, mdns: undefined, patience_ms: undefined },
  sites: { add: ["listed.test"] },
  origin: {
    private_networks: [`${NETWORK}.0/24`],
    resolve: { "listed.test": GATEWAY, "plain.test": GATEWAY },
  },
};

function run(words, input) {
  return execFileSync(words[0], words.slice(1), { input, encoding: "utf8" });
}

/** One machine. Its agent has the default settings for [peers]. */
class Host {
  #socketFile;
  forwarders = new Map();

  constructor(number, door, socketFile, settings) {
    this.address = `${NETWORK}.${number}`;
    this.door = door;
    this.#socketFile = socketFile;
    this.prefix = ["nsenter", "--target", String(door.pid), "--net"];
    this.agent = new Agent({ ...SETTINGS, ...settings }, { prefix: this.prefix });
  }

  /** Runs `ip` commands on this machine. */
  ip(...commands) {
    run([...this.prefix, "ip", "-batch", "-"], commands.join("\n"));
  }

  /** Replaces the firewall with these nftables matches: what arrives and fits one is dropped. */
  drop(...matches) {
    const rules = matches.map((match) => `iifname eth0 ${match} drop`).join("\n");
    const table = `table inet test {\nchain input {\ntype filter hook input priority 0\n${rules}\n}\n}`;
    run([...this.prefix, "nft", "-f", "-"], `flush ruleset\n${table}\n`);
  }

  async start() {
    await this.agent.start();
    this.agent.proxyPort = await this.forward(PROXY_PORT);
    return this;
  }

  /** The port on this process's loopback that leads to `port` on this machine's. */
  async forward(port) {
    if (!this.forwarders.has(port)) {
      const forwarder = net.createServer({ allowHalfOpen: true }, (client) => {
        const door = net.connect({ path: this.#socketFile, allowHalfOpen: true });
        door.write(Buffer.of(port >> 8, port & 0xff));
        pipeline(client, door, client, () => {});
      });
      await once(forwarder.listen(0, "127.0.0.1"), "listening");
      this.forwarders.set(port, forwarder);
    }
    return this.forwarders.get(port).address().port;
  }

  async ring() {
    return (await this.agent.status()).ring;
  }

  /** The addresses at which this machine's live peers are known, sorted. */
  async peerHosts() {
    return (await this.ring()).peers.map((peer) => peer.host).sort();
  }
}

export class Lan {
  hosts = [];

  constructor() {
    if (Object.keys(os.networkInterfaces()).some((name) => name !== "lo")) {
      throw new Error("this makes a bridge and sends mDNS, so run it under tests/isolate");
    }
    const bridge = ["link add lan type bridge mcast_snooping 0", "link set lan up"];
    run(["ip", "-batch", "-"], [...bridge, `addr add ${GATEWAY}/24 dev lan`].join("\n"));
  }

  /** Plugs in a machine, whose agent is not yet started. */
  async addHost(settings = {}) {
    const number = this.hosts.length + 1;
    const socketFile = path.join(scratchFolder(), "door");
    const door = spawn("unshare", ["--net", process.execPath, DOOR, socketFile], {
      stdio: ["pipe", "pipe", "inherit"],
    });
    await once(door.stdout, "data");

    const cable = `link add port${number} type veth peer name eth0 netns ${door.pid}`;
    run(["ip", "-batch", "-"], `${cable}\nlink set port${number} master lan up`);
    const host = new Host(number, door, socketFile, settings);
    host.ip("link set lo up", "link set eth0 up", `addr add ${host.address}/24 dev eth0`);
    this.hosts.push(host);
    return host;
  }

  /** Starts the agents of `hosts` in this LAN's one group. They have only mDNS to meet by. */
  async startInGroup(hosts) {
    // Two at a time, or on a small machine none would be up in time.
    for (let i = 0; i < hosts.length; i += 2) {
      await Promise.all(hosts.slice(i, i + 2).map((host) => host.start()));
    }
    for (const { agent } of hosts) {
      if (this.code) await agent.control("group.join", { code: this.code });
      else this.code = (await agent.control("group.create")).code;
    }
  }

  async close() {
    for (const host of this.hosts) {
      await host.agent.stop("SIGKILL");
      for (const forwarder of host.forwarders.values()) forwarder.close();
      host.door.stdin.end();
    }
  }
}
