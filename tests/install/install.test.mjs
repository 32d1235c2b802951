// install, uninstall and doctor against the real certutil, in a home folder with an awkward name.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { SQUIRREL, scratchFolder, until } from "../lib/agent.mjs";
import { makeCertificate } from "../lib/nginx.mjs";

const MANIFEST = ".config/chromium/NativeMessagingHosts/org.squirrel.agent.json";
const DATABASES = [".pki/nssdb", ".mozilla/firefox/a.default"];
const BROWSERS = [
  "google-chrome",
  "chromium",
  "microsoft-edge",
  "BraveSoftware/Brave-Browser",
  "vivaldi",
];

/** A user with every browser, no SQUIRREL_HOME, and a locale that cannot spell their name. */
class User {
  home = path.join(scratchFolder(), "Ana María & Co");
  env = { PATH: process.env.PATH, HOME: this.home, LANG: "C" };

  constructor(databases = DATABASES) {
    for (const name of BROWSERS) this.make(`.config/${name}`);
    for (const name of databases) {
      this.certutil(this.make(name), "-N", "--empty-password");
      this.certutil(
        name,
        "-A",
        "-t",
        "C,,",
        "-n",
        "Office",
        "-i",
        makeCertificate(["Office"]).cert,
      );
    }
    after(() => this.run("stop"));
  }

  file(name) {
    return path.resolve(this.home, name);
  }

  make(name) {
    fs.mkdirSync(this.file(name), { recursive: true });
    return name;
  }

  certutil(database, ...args) {
    return execFileSync("certutil", ["-d", `sql:${this.file(database)}`, ...args], {
      encoding: "utf8",
    });
  }

  run(words, { input = "", command = SQUIRREL } = {}) {
    const { status, stdout, stderr } = spawnSync(command, words.split(" "), {
      env: this.env,
      input,
      encoding: "utf8",
    });
    return { status, said: stdout + stderr };
  }

  succeed(words, options) {
    const { status, said } = this.run(words, options);
    assert.equal(status, 0, said);
    return said;
  }

  /** All but Squirrel's own folders. A database counts by what it lists, unless `bytes` is set. */
  snapshot({ bytes = false } = {}) {
    const own = /^\.(cache|local\/state|config\/squirrel)|^\.local$/;
    const describe = (name) => {
      const stat = fs.statSync(this.file(name));
      if (stat.isDirectory()) return "folder";
      if (name.endsWith(".db") && !bytes) return this.certutil(path.dirname(name), "-L");
      return `${createHash("sha256")
        .update(fs.readFileSync(this.file(name)))
        .digest("hex")} ${bytes && stat.mtimeMs}`;
    };
    const names = fs.readdirSync(this.home, { recursive: true }).filter((name) => !own.test(name));
    return Object.fromEntries(names.map((name) => [name, describe(name)]));
  }

  /** Squirrel's roots in each database. */
  roots() {
    return DATABASES.map(
      (name) => this.certutil(name, "-L").match(/Squirrel CA \w+(?= +C,,)/g) ?? [],
    );
  }

  /** Starts the manifest's program as a browser would, and returns its first answer. */
  async greetHost() {
    const host = spawn(
      JSON.parse(fs.readFileSync(this.file(MANIFEST))).path,
      ["chrome-extension://x/"],
      { env: this.env },
    );
    const hello = Buffer.from(
      JSON.stringify({ id: 1, type: "hello", protocol: 1, browser: "chromium", version: "0" }),
    );
    host.stdin.write(Buffer.concat([Buffer.from(Uint32Array.of(hello.length).buffer), hello]));
    let frame = Buffer.alloc(0);
    for await (const data of host.stdout) {
      frame = Buffer.concat([frame, data]);
      if (frame.length > 4 && frame.length >= 4 + frame.readUInt32LE()) break;
    }
    host.stdin.end();
    await once(host, "exit");
    return JSON.parse(frame.subarray(4));
  }
}

test("installing twice, starting and uninstalling leave manifests and trust stores as they were", async () => {
  const user = new User();
  const before = user.snapshot();
  const declined = user.run("install", { input: "n\n" });
  assert.equal(declined.status, 1);
  assert.match(
    declined.said,
    /will:.*manifest for Vivaldi.*trust store of Firefox.*nothing was changed/s,
  );
  assert.deepEqual(user.snapshot(), before);

  user.succeed("install", { input: " Yes\n" });
  const installed = user.snapshot({ bytes: true });
  assert.equal(Object.keys(installed).filter((name) => name.endsWith("agent.json")).length, 6);
  assert.equal(user.roots().flat().length, 2);
  assert.match(user.succeed("install --yes"), /nothing to change/);
  assert.deepEqual(user.snapshot({ bytes: true }), installed);

  assert.equal((await user.greetHost()).ok, true);
  assert.match(user.succeed("doctor"), /agent is running.*proxy answers.*no group.*No problems/s);

  user.succeed("uninstall --yes");
  assert.deepEqual(user.snapshot(), before);
  assert.equal(user.run("status").status, 1);
  assert.ok(fs.existsSync(user.file(".cache/squirrel")));
  user.succeed("uninstall --yes --purge");
  assert.deepEqual(
    fs.readdirSync(user.home, { recursive: true }).filter((name) => /squirrel/.test(name)),
    [],
  );
});

test("a database that installing made goes again, unless a browser has written to it", () => {
  const user = new User([]);
  fs.writeFileSync(user.file(`${user.make(DATABASES[1])}/prefs.js`), "");
  user.succeed("install --yes");
  assert.ok(fs.existsSync(user.file(".local/share/pki/nssdb/cert9.db")));
  user.certutil(DATABASES[1], "-A", "-t", ",,", "-n", "Seen", "-i", makeCertificate(["Seen"]).cert);
  user.succeed("uninstall --yes");
  assert.ok(!fs.existsSync(user.file(".local/share")));
  assert.match(user.certutil(DATABASES[1], "-L"), /^(?!.*Squirrel).*Seen/s);
});

test("adding a site moves trust to a new CA, and the agent repairs a manifest", async () => {
  const user = new User();
  user.succeed("install --yes");
  const [[old]] = user.roots();
  user.succeed("sites add cdn.test");
  const [chromium, firefox] = user.roots();
  assert.equal(chromium.length, 1);
  assert.notEqual(chromium[0], old);
  assert.deepEqual(firefox, chromium);

  const edge = user.file(MANIFEST.replace("chromium", "microsoft-edge"));
  fs.writeFileSync(edge, '{"path": "/where/it/once/was"}');
  await user.greetHost();
  await until("the repair", () =>
    fs.readFileSync(edge).equals(fs.readFileSync(user.file(MANIFEST))),
  );
});

test("doctor says what to do about lost trust, a damaged store and a Snap, and touches none", () => {
  const user = new User();
  user.succeed("install --yes");
  user.certutil(DATABASES[0], "-M", "-t", ",,", "-n", user.roots()[0][0]);
  const damaged = user.file(`${DATABASES[1]}/cert9.db`);
  fs.writeFileSync(damaged, "not a database");
  user.make("snap/firefox/common/.mozilla/firefox");

  const { status, said } = user.run("doctor");
  assert.equal(status, 1);
  assert.match(
    said,
    /PROBLEM .*not trusted in the trust store of Chrome.*\n +Run `squirrel install`/,
  );
  assert.match(said, /PROBLEM +Could not read the trust store of Firefox/);
  assert.match(said, /Firefox is a Snap.*\n +Choose Allow/);

  assert.equal(user.run("install --yes").status, 1);
  assert.match(user.certutil(DATABASES[0], "-L"), /Squirrel CA \w+ +C,,/);
  assert.equal(fs.readFileSync(damaged, "utf8"), "not a database");
});
