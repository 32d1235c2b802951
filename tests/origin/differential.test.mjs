// Real Chromium fetches generated odd responses, first alone and then with the add-on. SEED and COUNT give others.
import assert from "node:assert/strict";
import test from "node:test";
import { makeCertificate, startNginx } from "../lib/nginx.mjs";
import { User } from "../lib/user.mjs";
import { largeMisstatedResponses, oddResponses } from "./odd-responses.mjs";
import { startOddServers } from "./odd-servers.mjs";
import { credentials } from "./servers.mjs";

const SEED = Number(process.env.SEED ?? 14);
const COUNT = Number(process.env.COUNT ?? 360);
const ADDRESS_FOR_AGENTS = "127.0.0.2";

/** A host that the agent has stepped aside from would hide what it makes of later responses, so there are spares. */
const HOSTS = Array.from({ length: 60 }, (_, index) => `h${index}.odd.test`);

/** Runs in the page. */
async function load(url) {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(20_000) });
    const bytes = new Uint8Array(await response.arrayBuffer());
    const hash = bytes.reduce((sum, byte) => Math.imul(sum ^ byte, 16777619), 1);
    return `${response.status}, ${bytes.length} bytes, hash ${hash}`;
  } catch {
    return null;
  }
}

function describe({ body, ...response }) {
  return JSON.stringify(response, (_, value) =>
    typeof value === "string" ? value.replace(/([a-z]{8})[a-z]{30,}/g, "$1…").slice(0, 400) : value,
  );
}

test(`whatever Chromium loads of ${COUNT} odd responses, it loads the same with the add-on`, async (context) => {
  const responses = [...oddResponses(SEED, COUNT), ...largeMisstatedResponses(SEED)];
  const nginx = await startNginx({ "page.test": "" });
  nginx.put("page.test/index.html", "<!doctype html><title>Odd</title>");
  let playing;
  const servers = await startOddServers(
    (socket) => {
      playing.askers.add(socket.localAddress === ADDRESS_FOR_AGENTS ? "agent" : "browser");
      return playing.response;
    },
    credentials(makeCertificate(["*.odd.test"], nginx.ca)),
  );
  const resolve = Object.fromEntries(HOSTS.map((host) => [host, ADDRESS_FOR_AGENTS]));
  const settings = { origin: { ...nginx.originSettings, resolve }, sites: { add: HOSTS } };
  const user = new User({ ...nginx, settings }, ["chromium"]);
  context.after(async () => {
    await Promise.all([user.leave(), nginx.stop()]);
    for (const server of Object.values(servers)) server.stop();
  });

  async function play(page, index, host, folder) {
    const response = responses[index];
    const { transport } = response;
    playing = { response, askers: new Set() };
    const url = `${transport === "http" ? "http" : "https"}://${host}:${servers[transport].port}/${folder}/${index}`;
    return { index, got: await page.evaluate(load, url), askers: playing.askers };
  }

  const plain = await user.launch("chromium", { extensions: [] });
  const direct = await plain.open("http://page.test/");
  const alone = [];
  for (const index of responses.keys()) alone.push(await play(direct, index, HOSTS[0], "alone"));
  await plain.close();
  const loaded = alone.filter(({ got }) => got);

  await user.install();
  const browser = await user.launch("chromium");
  await browser.waitFor("steering");
  const page = await browser.open("http://page.test/");
  const hosts = [...HOSTS];
  const [differences, handedOver] = [[], []];
  for (const { index, got: expected } of loaded) {
    const { got, askers } = await play(page, index, hosts[0], "steered");
    if (got !== expected)
      differences.push(`${index}: ${expected} became ${got}: ${describe(responses[index])}`);
    assert.ok(askers.has("agent"), `${index} was not steered`);
    if (askers.has("browser")) handedOver.push(`${index}: ${describe(responses[index])}`);
    if (askers.has("browser") || (await user.status()).direct_hosts.includes(hosts[0]))
      hosts.shift();
  }

  context.diagnostic(
    `${loaded.length} of ${responses.length} load alone; the agent hands ${handedOver.length} of them to the browser`,
  );
  assert.equal(differences.length, 0, differences.join("\n"));
  assert.ok(loaded.length > COUNT / 2, "most of the responses load");
  assert.ok(
    handedOver.length < COUNT / 15,
    `the agent carries nearly all itself, but not ${handedOver.join("\n")}`,
  );
});
