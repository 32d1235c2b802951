// The origin, and the caches that Squirrel is measured against. None of them logs its hits.
import { createHash, randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { makeCertificate } from "../../tests/lib/nginx.mjs";
import { launch, listening, openFolder } from "./processes.mjs";

export const HOST = "cdn.test";

function nginx(folder, { cert, key }, http, prefix = []) {
  const kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  fs.writeFileSync(
    path.join(folder, "nginx.conf"),
    `daemon off; user root root; pid nginx.pid; worker_processes auto;
    events { worker_connections 4096; }
    http {
      include /etc/nginx/mime.types;
      sendfile on; tcp_nopush on; keepalive_requests 100000000; access_log off;
      ssl_certificate ${cert}; ssl_certificate_key ${key}; ssl_protocols TLSv1.3;
      ${kinds.map((kind) => `${kind}_temp_path ${folder}/tmp;`).join(" ")}
      ${http}
    }`,
  );
  return launch([...prefix, "nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"]);
}

/**
 * nginx on ports 80 and 443, serving the files that `put` gives it, fresh for a day.
 * @param options.http more directives for the http block, and `server` for the server block
 * @param options.prefix words before the command, to run it in another network namespace
 */
export async function startOrigin({
  address = "127.0.0.1",
  ca = makeCertificate(["Benchmark root"]),
  hosts = [HOST],
  http = "",
  server = "",
  prefix = [],
} = {}) {
  const folder = openFolder();
  const leaf = makeCertificate(hosts, ca);
  const log = path.join(folder, "access.log");
  const directives = `log_format bytes '$body_bytes_sent'; ${http}
    server {
      listen 80; listen 443 ssl http2; root ${folder}/files; access_log ${log} bytes;
      add_header Cache-Control "public, max-age=86400"; ${server}
    }`;
  await listening(nginx(folder, leaf, directives, prefix), 80, address);
  return {
    ca,
    leaf,
    /** With these an agent lists the hosts, reaches them and shares their files. */
    settings: {
      sites: { add: hosts },
      origin: {
        ca_file: ca.cert,
        resolve: Object.fromEntries(hosts.map((host) => [host, address])),
        private_networks: [`${address}/32`],
      },
    },
    /** Publishes a file made of `pieces`, and returns its SHA-256. */
    put(name, pieces) {
      const file = path.join(folder, "files", name);
      const hash = createHash("sha256");
      fs.mkdirSync(path.dirname(file), { recursive: true });
      for (const piece of pieces) {
        fs.appendFileSync(file, piece);
        hash.update(piece);
      }
      return hash.digest("hex");
    },
    /** What it has sent so far. */
    served() {
      const sizes = fs.readFileSync(log, "utf8").split("\n").slice(0, -1).map(Number);
      return { requests: sizes.length, bytes: sizes.reduce((sum, size) => sum + size, 0) };
    },
  };
}

export function* randomPieces(size) {
  for (let left = size; left > 0; left -= 1 << 24) yield randomBytes(Math.min(left, 1 << 24));
}

export async function startNginxCache(origin) {
  const folder = openFolder();
  const directives = `proxy_cache_path ${folder}/cache keys_zone=hits:16m max_size=4g use_temp_path=off;
    open_file_cache max=1000;
    server {
      listen 8001; listen 8441 ssl;
      location / { proxy_pass http://127.0.0.1; proxy_cache hits; proxy_http_version 1.1; }
    }`;
  await listening(nginx(folder, origin.leaf, directives), 8001);
  return { port: 8001, tlsPort: 8441 };
}

export async function startVarnish() {
  const addresses = ["-a", "127.0.0.1:8002", "-b", "127.0.0.1:80", "-T", "none"];
  const state = ["-j", "none", "-n", openFolder(), "-s", "malloc,2g"];
  await listening(launch(["varnishd", "-F", ...addresses, ...state]), 8002);
  return { port: 8002 };
}

export async function startSquid(originAddress = "127.0.0.1", hosts = [HOST]) {
  const folder = openFolder();
  const file = path.join(folder, "squid.conf");
  fs.writeFileSync(
    path.join(folder, "hosts"),
    hosts.map((host) => `${originAddress} ${host}\n`).join(""),
  );
  fs.writeFileSync(
    file,
    `http_port 127.0.0.1:8003
    http_access allow all
    cache_mem 256 MB
    maximum_object_size_in_memory 2 MB
    maximum_object_size 1 GB
    cache_dir aufs ${folder}/cache 4096 4 16
    collapsed_forwarding on
    hosts_file ${folder}/hosts
    dns_nameservers 127.0.0.1
    visible_hostname squid.test
    pinger_enable off
    max_filedescriptors 4096
    access_log none
    netdb_filename none
    cache_log ${folder}/cache.log
    pid_filename none\n`,
  );
  const squid = ["squid", "-N", "-n", `bench${process.pid}`, "-f", file].join(" ");
  await listening(launch(["sh", "-c", `${squid} -z && exec ${squid}`]), 8003);
  return { port: 8003 };
}
