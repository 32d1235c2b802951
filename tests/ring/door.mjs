// Runs inside a host's network namespace and keeps it alive. The agent's proxy listens only on that
// host's loopback, so this passes connections to it from a socket file, which any namespace can open.
// Each begins with the two bytes of the port that it is for.
import { once } from "node:events";
import net from "node:net";
import { pipeline } from "node:stream";

const [socketFile] = process.argv.slice(2);

net
  .createServer({ allowHalfOpen: true }, async (outside) => {
    await once(outside, "readable");
    const port = outside.read(2).readUInt16BE();
    const proxy = net.connect({ host: "127.0.0.1", port, allowHalfOpen: true });
    pipeline(outside, proxy, outside, () => {});
  })
  .listen(socketFile, () => console.log("open"));

process.stdin.on("end", () => process.exit()).resume();
