// A real nginx on ports 80 and 443 of loopback, with certificates from a CA of its own. Run under tests/isolate.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { scratchFolder, until } from "./agent.mjs";

/** Browsers resolve test names to 127.0.0.1 and agents to this address, so the log shows who asked. */
const ADDRESS_FOR_AGENTS = "127.0.0.2";

/**
 * Makes a key, and a certificate for `names` that `issuer` (`{key, cert}`, both paths) signs.
 * Without an issuer the result is a CA.
 */
export function makeCertificate(names, issuer) {
  const folder = scratchFolder();
  fs.chmodSync(folder, 0o755);
  const [key, cert] = [path.join(folder, "key.pem"), path.join(folder, "cert.pem")];
  const request = "req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256".split(" ");
  const signed = issuer && [
    ...["-CA", issuer.cert, "-CAkey", issuer.key, "-addext", "basicConstraints=CA:FALSE"],
    ...["-addext", `subjectAltName=${names.map((name) => `DNS:${name}`)}`],
  ];
  const files = ["-subj", `/CN=${names[0]}`, "-keyout", key, "-out", cert];
  execFileSync("openssl", [...request, ...files, ...(signed ?? [])], { stdio: "pipe" });
  return { key, cert };
}

/**
 * Starts nginx. Each host serves `root/HOST`.
 * @param hosts `{name: more directives for its server block}`
 */
export async function startNginx(hosts) {
  const root = scratchFolder();
  const ca = makeCertificate(["Test root"]);
  const names = Object.keys(hosts);
  for (const name of names) fs.mkdirSync(path.join(root, name));
  fs.writeFileSync(
    path.join(root, "nginx.conf"),
    configuration(root, hosts, makeCertificate(names, ca)),
  );

  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn("nginx", ["-p", root, "-c", "nginx.conf", "-e", "stderr"], {
    env,
    stdio: ["ignore", "ignore", "inherit"],
  });
  const exited = once(child, "exit");
  process.on("exit", () => child.kill("SIGKILL"));
  await until("nginx to start", () => {
    if (child.exitCode !== null) throw new Error("nginx exited");
    return fs.existsSync(path.join(root, "nginx.pid"));
  });

  return {
    ca,
    hosts: names,
    /** The `[origin]` settings with which an agent reaches this server. */
    originSettings: {
      ca_file: ca.cert,
      resolve: Object.fromEntries(names.map((name) => [name, ADDRESS_FOR_AGENTS])),
    },
    /** Writes a file, named as "HOST/PATH". */
    put(name, content) {
      fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
      fs.writeFileSync(path.join(root, name), content);
    },
    /** The finished requests whose "HOST/PATH" starts with `prefix`: `{by: "agent" | "browser", method, file, status}`. */
    requests(prefix) {
      const lines = fs.readFileSync(path.join(root, "access.log"), "utf8").split("\n");
      return lines
        .map((line) => line.split(" "))
        .filter(([, , file]) => file?.startsWith(prefix))
        .map(([address, method, file, status]) => ({
          by: address === ADDRESS_FOR_AGENTS ? "agent" : "browser",
          method,
          file,
          status: Number(status),
        }));
    },
    async stop() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}

function configuration(root, hosts, { key, cert }) {
  const servers = Object.entries(hosts).map(
    ([name, directives]) =>
      `server { listen 80; listen 443 ssl http2; server_name ${name}; root ${root}/${name}; ${directives} }`,
  );
  const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${root}/tmp;`,
  );
  return `daemon off; master_process off; user root root; pid nginx.pid; error_log stderr crit;
events {}
http {
  types {
    text/html html; text/css css; text/javascript js; image/png png; image/svg+xml svg; font/woff2 woff2;
    application/wasm wasm; text/plain txt;
  }
  default_type application/octet-stream;
  log_format short '$server_addr $request_method $host$request_uri $status';
  access_log ${root}/access.log short;
  ssl_certificate ${cert}; ssl_certificate_key ${key}; ssl_protocols TLSv1.2 TLSv1.3;
  ${scratch.join(" ")}
  ${servers.join("\n  ")}
}`;
}
