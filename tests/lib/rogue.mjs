// The misbehaving member of the Java tests, as a process of its own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const built = (name) => fileURLToPath(new URL(`../../agent/target/${name}`, import.meta.url));

export async function startRogue(context, code, seed) {
  const classes = ["test-classes", "squirrel-agent.jar"].map(built).join(":");
  const child = spawn(
    "java",
    ["-XX:TieredStopAtLevel=1", "-cp", classes, "squirrel.agent.share.RogueProcess", code, seed],
    { stdio: ["pipe", "pipe", "ignore"] },
  );
  context.after(() => child.kill("SIGKILL"));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const ready = async () => {
    for (;;) {
      const { value, done } = await lines.next();
      assert.ok(!done, "the rogue member exited");
      if (value.startsWith("ready")) return value.split(" ")[1];
    }
  };
  const order = (fields) => {
    child.stdin.write(`${JSON.stringify(fields)}\n`);
    return ready();
  };
  return {
    id: await ready(),
    /** Has every identity serve a body. `evidence` may have RogueProcess's `witnesses` and `replay`. */
    serve: (url, body, headers, evidence) =>
      order({ url, body: Buffer.from(body).toString("base64"), headers, ...evidence }),
    /** Joins under more identities, and gives their ids. */
    multiply: async (identities) => (await order({ identities })).split(","),
  };
}
