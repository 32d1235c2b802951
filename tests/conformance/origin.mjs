// The suite's own origin server, as a child process that reports its port.
import net from "node:net";
import os from "node:os";

// Left alone, it would listen on every interface.
const listen = net.Server.prototype.listen;
net.Server.prototype.listen = function () {
  return listen.call(this, 0, "127.0.0.1", () => process.send(this.address().port));
};
process.on("disconnect", () => process.exit());
Object.assign(process.env, {
  npm_config_protocol: "http",
  npm_config_port: "0",
  npm_config_pidfile: os.devNull,
});
await import("http-cache-tests/server/server.mjs");
