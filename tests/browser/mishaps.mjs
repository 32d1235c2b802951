// What must hold in every browser when something goes wrong.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { until } from "../lib/agent.mjs";
import { textOf } from "../lib/browser.mjs";
import { countImages } from "../lib/site.mjs";
import { step } from "./step.mjs";

/** Loads a new page of images, which must all show, and says who asked the origin for them. */
export async function whoFetches(site, browser, options) {
  const page = site.imagePage(12, options);
  assert.equal(await browser.visit(page.url, countImages), page.files);
  await until("nginx to log the images", () => site.requests(page.prefix).length >= page.files);
  return [...new Set(site.requests(page.prefix).map(({ by }) => by))].sort().join(" and ");
}

/** Adds subtests for a user whose `browser` is steered now. Each leaves it so. */
export async function survivesMishaps(context, site, user, browser) {
  const steeredAgain = async () => {
    await browser.waitFor("steering");
    assert.equal(await whoFetches(site, browser), "agent");
  };

  await step(context, "a site that is not listed never reaches the agent", async () => {
    assert.equal(await whoFetches(site, browser, { host: "other.test" }), "browser");
  });

  await step(context, "plain HTTP is steered only while sites.plain_http is set", async () => {
    for (const [plain_http, fetcher] of [
      [true, "agent"],
      [false, "browser"],
    ]) {
      await user.configure({ sites: { plain_http } });
      await browser.ask("retry");
      const images = site.imagePage(1);
      assert.equal(await browser.visit(images.url.replace("https:", "http:"), countImages), 1);
      assert.deepEqual(
        site.requests(images.url.slice("https://".length)).map(({ by }) => by),
        [fetcher],
      );
    }
  });

  await step(
    context,
    "with the switch off, files come from the origin and the agent leaves the ring",
    async () => {
      await browser.ask("switch", { enabled: false });
      assert.equal(await whoFetches(site, browser), "browser");
      assert.equal(await browser.toolbarTitle(), "Squirrel: Off");
      await until("the agent to leave", async () => !(await user.status()).peer_port);
      await browser.ask("switch", { enabled: true });
      await steeredAgain();
    },
  );

  await step(context, "a transfer outlives switching off", async () => {
    const file = site.heldFile();
    const page = await browser.open(site.imagePage(0).url);
    await page.evaluate(async (url) => {
      window.response = await fetch(url);
    }, file.url);
    await browser.ask("switch", { enabled: false });
    await until("the agent to hear of it", async () => (await user.status()).browsers === 0);
    file.release();
    const digest = await page.evaluate(async () => [
      ...new Uint8Array(await crypto.subtle.digest("SHA-256", await response.arrayBuffer())),
    ]);
    assert.deepEqual(Buffer.from(digest), createHash("sha256").update(file.body).digest());
    assert.deepEqual(
      site.requests(file.prefix).map(({ by }) => by),
      ["agent"],
    );
    await page.close();
    await browser.ask("switch", { enabled: true });
    await steeredAgain();
  });

  await step(
    context,
    "with the agent killed the next page loads, and the agent comes back by itself",
    async () => {
      const { pid } = await user.status();
      process.kill(pid, "SIGKILL");
      await whoFetches(site, browser);
      await until(
        "another agent",
        async () => ![pid, undefined].includes((await browser.ask("view")).status?.pid),
      );
      await steeredAgain();
    },
  );

  await step(context, "a hung agent is steered round until it answers again", async () => {
    const { pid } = await user.status();
    process.kill(pid, "SIGSTOP");
    try {
      await browser.waitFor("silent");
      assert.equal(await whoFetches(site, browser), "browser");
    } finally {
      process.kill(pid, "SIGCONT");
    }
    await steeredAgain();
  });
}

/** Starts the user's browser without trust in the CA, and then mends that from the popup. */
export async function survivesDistrust(site, user, kind) {
  user.distrust(kind);
  const browser = await user.launch(kind);
  await browser.waitFor("untrusted");
  assert.equal(await whoFetches(site, browser), "browser");
  assert.match(await browser.toolbarTitle(), /does not trust/);

  const popup = await browser.openOwn("popup/popup.html");
  await textOf(popup, '[data-trouble="untrusted"]', /does not trust Squirrel’s certificate/);
  await popup.$eval('[data-key="trust"]', (button) => button.click());
  await browser.waitFor("steering");
  assert.equal(await whoFetches(site, browser), "agent");
  return browser;
}
