import { once } from "node:events";
import http from "node:http";
import net from "node:net";

/** Somebody else's proxy. It tunnels to the test's own nginx alone, and lists the hosts that it was asked for. */
export async function startOtherProxy(context) {
  const hosts = [];
  const sockets = [];
  const server = http.createServer((_, response) => response.writeHead(403).end());
  server.on("connect", ({ url }, client) => {
    client.on("error", () => {});
    if (!url.endsWith(".test:443")) return client.destroy();
    hosts.push(url.split(":")[0]);
    const origin = net.connect(443, "127.0.0.1").on("error", () => client.destroy());
    sockets.push(client, origin);
    client.write("HTTP/1.1 200 OK\r\n\r\n");
    client.pipe(origin).pipe(client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  context.after(() => {
    for (const socket of sockets) socket.destroy();
    server.close().closeAllConnections();
  });
  return { port: server.address().port, hosts };
}
