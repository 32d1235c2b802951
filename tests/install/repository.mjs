// A package server on repo.test that is on nobody's site list, and sets a CDN's cookie on everything.
import { execFileSync } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { scratchFolder } from "../lib/agent.mjs";
import { startNginx } from "../lib/nginx.mjs";

export const REPOSITORY = "https://repo.test";

const hash = (algorithm, body, encoding = "hex") =>
  createHash(algorithm).update(body).digest(encoding);

/** Runs `command` in a new folder with `files`, and returns the file `out` that it makes beside it. */
function pack(files, [program, ...args]) {
  const folder = path.join(scratchFolder(), "in");
  for (const [name, body] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true, mode: 0o755 });
    fs.writeFileSync(path.join(folder, name), body);
  }
  execFileSync(program, args, { cwd: folder, stdio: "pipe" });
  return fs.readFileSync(path.join(folder, "../out"));
}

const zip = (files) => pack(files, ["jar", "--create", "--no-manifest", "--file", "../out", "."]);

/** Starts the server. `payload` is in every package, and `deb` is the Debian package whole. */
export async function startRepository() {
  const nginx = await startNginx({
    "repo.test": `index index.html; add_header Set-Cookie "__cf_bm=$request_id; Path=/; Secure";`,
  });
  const put = (name, body) => nginx.put(`repo.test/${name}`, body);
  const payload = randomBytes(100_000);
  put("files/curl-1.0.zip", payload);
  put("files/wget-1.0.zip", payload);
  publishForNpm(put, payload);
  publishForMaven(put, payload);
  publishForPip(put, payload);
  return { ...nginx, payload, deb: publishForApt(put, payload) };
}

function publishForNpm(put, payload) {
  const about = { name: "acorns", version: "1.0.0" };
  const files = { "package/package.json": JSON.stringify(about), "package/payload": payload };
  const tarball = pack(files, ["tar", "czf", "../out", "package"]);
  const dist = {
    tarball: `${REPOSITORY}/npm/-/acorns-1.0.0.tgz`,
    integrity: `sha512-${hash("sha512", tarball, "base64")}`,
  };
  put("npm/-/acorns-1.0.0.tgz", tarball);
  put(
    "npm/acorns",
    JSON.stringify({
      name: "acorns",
      "dist-tags": { latest: "1.0.0" },
      versions: { "1.0.0": { ...about, dist } },
    }),
  );
}

/** A build extension, which Maven fetches without any plug-in. It asks for plexus-utils beside one. */
function publishForMaven(put, payload) {
  for (const [group, artifact, version] of [
    ["test", "acorns", "1.0"],
    ["org.codehaus.plexus", "plexus-utils", "1.1"],
  ]) {
    const base = `maven/${group.replaceAll(".", "/")}/${artifact}/${version}/${artifact}-${version}`;
    const pom = `<project><modelVersion>4.0.0</modelVersion><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></project>`;
    for (const [ending, body] of Object.entries({ pom, jar: zip({ payload }) })) {
      put(`${base}.${ending}`, body);
      put(`${base}.${ending}.sha1`, hash("sha1", body));
    }
  }
}

function publishForPip(put, payload) {
  const name = "acorns-1.0-py3-none-any.whl";
  const wheel = zip({
    "acorns/payload": payload,
    "acorns-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: acorns\nVersion: 1.0\n",
    "acorns-1.0.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "acorns-1.0.dist-info/RECORD": "",
  });
  put(`pip/files/${name}`, wheel);
  put(
    "pip/simple/acorns/index.html",
    `<!doctype html><a href="/pip/files/${name}#sha256=${hash("sha256", wheel)}">${name}</a>`,
  );
}

function publishForApt(put, payload) {
  const control =
    "Package: acorns\nVersion: 1.0\nArchitecture: all\nMaintainer: Test <a@repo.test>\nDescription: test\n";
  const deb = pack({ "DEBIAN/control": control, payload }, ["dpkg-deb", "--build", ".", "../out"]);
  put("apt/pool/acorns_1.0_all.deb", deb);
  put(
    "apt/Packages",
    `${control}Filename: pool/acorns_1.0_all.deb\nSize: ${deb.length}\nSHA256: ${hash("sha256", deb)}\n`,
  );
  return deb;
}
