// Runs inside a host's network namespace and keeps it alive. The agent's proxy listens only on that
// host's loopback, so this passes connections to it from a socket file, which any namespace can open.
import net from "node:net";
import { pipeline } from "node:stream";

const [socketFile, proxyPort] = process.argv.slice(2);

net
  .createServer({ allowHalfOpen: true }, (outside) => {
    const proxy = net.connect({ host: "127.0.0.1", port: Number(proxyPort), allowHalfOpen: true });
    pipeline(outside, proxy, outside, () => {});
  })
  .listen(socketFile, () => console.log("open"));

process.stdin.on("end", () => process.exit()).resume();
