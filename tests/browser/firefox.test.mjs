import assert from "node:assert/strict";
import test from "node:test";
import { until } from "../lib/agent.mjs";
import { textOf, writeExtension } from "../lib/browser.mjs";
import { meet, sharePage } from "../lib/job.mjs";
import { observeLibraries, WORKING_LIBRARIES } from "../lib/site.mjs";
import { assertRefusesOtherNames } from "./constraints.mjs";
import { survivesDistrust, survivesMishaps, whoFetches } from "./mishaps.mjs";
import { startOtherProxy } from "./other-proxy.mjs";
import { step } from "./step.mjs";

test("Chromium and Firefox on one network", async (context) => {
  const { site, users, browsers } = await meet(context, { kinds: ["chromium", "firefox"] });
  const [, user] = users;
  const [chromium, firefox] = browsers;

  await step(context, "Firefox gets from a peer what Chromium fetched", async () => {
    await sharePage(site, chromium, firefox);
    assert.ok((await user.status()).bytes.peer > 0);

    const images = site.imagePage(20);
    await chromium.visit(images.url, () => null);
    await firefox.open(images.url);
    const [{ id }] = await firefox.inExtension(() =>
      chrome.tabs.query({ url: "https://page.test/*" }),
    );
    const report = () => firefox.ask("tab", { tabId: id });
    await until("the tab's files to be counted", async () => (await report()).files === 20);
    assert.ok((await report()).peerFiles > 0);
  });

  await step(context, "Chromium gets from a peer what Firefox fetched", () =>
    sharePage(site, firefox, chromium),
  );

  await step(context, "Firefox's dashboard shows the savings", async () => {
    const dashboard = await firefox.openOwn("dashboard/dashboard.html");
    await textOf(dashboard, "#by-site", /cdn\.test/);
    await dashboard.close();
  });
  await users[0].leave();

  await survivesMishaps(context, site, user, firefox);

  await step(
    context,
    "Firefox refuses a certificate of the CA for a name outside its constraints",
    () => assertRefusesOtherNames(user, firefox),
  );

  await step(context, "a site added while Firefox runs is steered under the new CA", async () => {
    await whoFetches(site, firefox, { host: "other.test", padding: 20_000 });
    assert.deepEqual(
      (await firefox.ask("suggestions")).map(({ host, cookies }) => [host, cookies]),
      [["other.test", false]],
    );
    await firefox.ask("sites.add", { site: "https://Other.test/a/link" });
    await firefox.waitFor("steering");
    assert.equal(await whoFetches(site, firefox, { host: "other.test" }), "agent");
    assert.equal(await whoFetches(site, firefox), "agent");
  });

  await step(
    context,
    "Firefox yields to an extension that sends requests through its own proxy",
    async (inner) => {
      const other = await startOtherProxy(inner);
      const proxy = JSON.stringify({ type: "http", host: "127.0.0.1", port: other.port });
      const id = await firefox.driver.installExtension(
        writeExtension(
          "proxy",
          `browser.proxy.onRequest.addListener(() => (${proxy}), {urls: ["*://*.test/*"]});`,
        ),
      );
      await until(
        "the other extension to start",
        async () => (await whoFetches(site, firefox)) && other.hosts.length > 0,
      );
      await firefox.waitFor("other_extension");
      assert.equal(await whoFetches(site, firefox), "browser");
      assert.ok(other.hosts.includes("cdn.test"));
      await firefox.driver.uninstallExtension(id);
      await firefox.waitFor("steering");
    },
  );

  await step(context, "one user's Chromium and Firefox share one agent and its cache", async () => {
    user.addProfile("chromium");
    await user.install();
    const second = await user.launch("chromium");
    const views = [await second.waitFor("steering"), await firefox.waitFor("steering")];
    assert.equal(views[0].status.pid, views[1].status.pid);
    const page = await sharePage(site, firefox, second);
    await second.ask("switch", { enabled: false });
    await second.close();
    assert.deepEqual(await firefox.visit(page.url, observeLibraries), WORKING_LIBRARIES);
    assert.ok(
      (await user.status()).peer_port,
      "one browser's switch does not stop the other's agent",
    );
  });

  await step(
    context,
    "with the CA untrusted nothing is steered, and the popup says why and mends it",
    async () => {
      await firefox.close();
      await survivesDistrust(site, user, "firefox");
    },
  );
});
