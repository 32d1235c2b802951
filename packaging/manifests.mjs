// Prints manifests that follow from the add-on's own.
//   manifests.mjs store chromium|firefox          the add-on's, as that browser's store wants it
//   manifests.mjs host chromium|firefox PROGRAM   the native host's
import { createHash } from "node:crypto";
import fs from "node:fs";

const addOn = JSON.parse(fs.readFileSync(new URL("../extension/manifest.json", import.meta.url)));

/** The first 128 bits of the key's SHA-256, written with the letters a to p. */
function chromiumId() {
  const digits = createHash("sha256").update(addOn.key, "base64").digest("hex").slice(0, 32);
  return digits.replace(/./g, (digit) => "abcdefghijklmnop"[Number.parseInt(digit, 16)]);
}

function store(browser) {
  const { key: _key, browser_specific_settings, minimum_chrome_version, ...common } = addOn;
  const { scripts, service_worker, type } = addOn.background;
  return browser === "firefox"
    ? { ...common, browser_specific_settings, background: { scripts, type } }
    : { ...common, minimum_chrome_version, background: { service_worker, type } };
}

function host(browser, program) {
  return {
    name: "org.squirrel.agent",
    description: "Squirrel, a peer-to-peer web cache",
    path: program,
    type: "stdio",
    ...(browser === "firefox"
      ? { allowed_extensions: [addOn.browser_specific_settings.gecko.id] }
      : { allowed_origins: [`chrome-extension://${chromiumId()}/`] }),
  };
}

const [kind, ...rest] = process.argv.slice(2);
console.log(JSON.stringify({ store, host }[kind](...rest), null, 2));
