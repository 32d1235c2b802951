// A person with a home folder and browsers. Their agent is started by a browser, never by the test.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { Agent, toml } from "./agent.mjs";
import { FOLDERS, launchBrowser } from "./browser.mjs";

/** The proxy's password is on, as by default, and peers are found by mDNS alone. */
const SETTINGS = { proxy: { auth: undefined }, peers: { mdns: true } };

export class User extends Agent {
  browsers = [];

  /**
   * @param kinds the browsers that this user has
   * @param options as for Agent, with `settings` to lay over the site's
   */
  constructor(site, kinds, { settings = {}, ...options } = {}) {
    super(SETTINGS, options);
    this.site = site;
    this.writeSettings(site.settings);
    this.writeSettings(settings);
    for (const kind of kinds) this.addProfile(kind);
  }

  /** Makes a browser's profile, which trusts the site's CA as real ones trust the web's. */
  addProfile(kind) {
    const { profile, certificates } = FOLDERS[kind];
    this.#run("mkdir", "-p", path.join(this.home, profile), path.join(this.home, certificates));
    this.certutil(kind, "-N", "--empty-password");
    this.certutil(kind, "-A", "-t", "C,,", "-n", "Test root", "-i", this.site.ca.cert);
  }

  writeSettings(settings) {
    this.settings.push(settings);
    fs.writeFileSync(this.configFile, toml(...this.settings));
  }

  /** Runs `squirrel ARGS`, which must succeed, and returns its stdout. */
  async squirrelDoes(...args) {
    const { code, stdout, stderr } = await this.cli(...args);
    if (code !== 0)
      throw new Error(`squirrel ${args.join(" ")} exited with ${code}: ${stdout}${stderr}`);
    return stdout.trim();
  }

  install() {
    return this.squirrelDoes("install", "--yes");
  }

  /** Starts a browser with the extension that lies beside this user's launcher. */
  async launch(kind, options) {
    const { home, env, prefix } = this;
    const extensions = [path.join(path.dirname(fs.realpathSync(this.squirrel)), "extension")];
    const browser = await launchBrowser(kind, {
      home,
      env,
      prefix,
      extensions,
      hosts: [...this.site.hosts, "inside.cdn.test"],
      ...options,
    });
    this.browsers.push(browser);
    return browser;
  }

  /** Asks the agent that is running now, whichever that is. */
  async control(type, fields) {
    const connection = await this.connect();
    return connection.call(type, fields).finally(() => connection.close());
  }

  certutil(kind, ...args) {
    return this.#run(
      "certutil",
      "-d",
      `sql:${path.join(this.home, FOLDERS[kind].certificates)}`,
      ...args,
    );
  }

  /** Takes Squirrel's CA out of a browser's trust store. */
  distrust(kind) {
    const names = this.certutil(kind, "-L").match(/^Squirrel.*?(?=\s+\S*,\S*,\S*\s*$)/gim);
    for (const name of names) this.certutil(kind, "-D", "-n", name);
  }

  /** Closes the browsers, and ends the agent that they started. */
  async leave() {
    await Promise.all(this.browsers.map((browser) => browser.close()));
    const status = await this.status().catch(() => null);
    if (status) process.kill(status.pid, "SIGKILL");
  }

  #run(...words) {
    const [command, ...args] = [...this.prefix, ...words];
    return execFileSync(command, args, { encoding: "utf8", env: this.env });
  }
}
