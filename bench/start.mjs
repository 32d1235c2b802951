import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { scratchFolder } from "../tests/lib/agent.mjs";
import { atMost, interleave, median, number, ratios, spread } from "./lib/figures.mjs";
import { launch, newAgent, output, stop, tool } from "./lib/processes.mjs";
import { randomPieces, startOrigin } from "./lib/servers.mjs";
import { agentStartUp, PORT, untilFirstAnswer } from "./lib/startup.mjs";

const LIBRARIES = fileURLToPath(new URL("../agent/target/lib", import.meta.url));

/** The command for a bare server on the agent's own Jetty, with its collector and heap. */
async function bareJetty() {
  const classes = scratchFolder();
  const jars = fs
    .readdirSync(LIBRARIES)
    .filter((name) => /^(jetty-(server|http|io|util)|slf4j-api)-\d/.test(name));
  const classPath = [classes, ...jars.map((name) => path.join(LIBRARIES, name))].join(":");
  await output(["javac", "-cp", classPath, "-d", classes, tool("BareJetty.java")]);
  return ["java", "-XX:+UseSerialGC", "-Xss256k", "-Xmx128m", "-cp", classPath, "BareJetty", PORT];
}

export async function run({ rounds }) {
  const origin = await startOrigin();
  const agent = newAgent({ ...origin.settings, proxy: { port: PORT } });
  const jetty = await bareJetty();
  origin.put("stored", randomPieces(10_000));
  let serial = 0;
  const contenders = {
    async bare() {
      let child;
      const millis = await untilFirstAnswer(() => {
        child = launch(jetty);
      }, "stored");
      await stop(child);
      return millis;
    },
    hit: () => agentStartUp(agent, "stored"),
    miss() {
      origin.put(`new-${++serial}`, randomPieces(10_000));
      return agentStartUp(agent, `new-${serial}`);
    },
  };
  const first = await contenders.miss();
  await interleave(2, contenders);
  const { bare, hit, miss } = await interleave(rounds, contenders);

  const row = (name, times) => {
    const relative = ratios(times, bare);
    return [name, number(median(times)), spread(relative), atMost(2, relative)];
  };
  return [
    [
      ["From launch to the first answer", "ms", "/ bare Jetty", "Target"],
      ["Bare Jetty", number(median(bare))],
      row("Squirrel, a hit", hit),
      row("Squirrel, a miss", miss),
      ["Squirrel's very first start, once", number(first)],
    ],
  ];
}
