// Times a server from its launch to its first answer.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { timed } from "./figures.mjs";
import { fetchThrough } from "./load.mjs";

export const PORT = 8004;
const PATIENCE_MS = 60_000;

/** `begin` launches something that listens on PORT. */
export function untilFirstAnswer(begin, file) {
  return timed(async () => {
    begin();
    for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(5)) {
      try {
        // Not on a kept connection, which would be to the server that had the port before.
        return await fetchThrough({ port: PORT, agent: false }, file);
      } catch (error) {
        if (error.code !== "ECONNREFUSED" || Date.now() > deadline) throw error;
      }
    }
  });
}

/** Starts an agent whose `proxy.port` is PORT, times its first answer, and stops it gracefully. */
export async function agentStartUp(agent, file) {
  let child;
  const millis = await untilFirstAnswer(() => {
    child = agent.spawn("run");
    child.stderr.resume();
  }, file);
  child.kill("SIGTERM");
  await once(child, "exit");
  return millis;
}
