import assert from "node:assert/strict";
import test from "node:test";
import { until } from "../lib/agent.mjs";
import { textOf, writeExtension } from "../lib/browser.mjs";
import { meet, sharePage } from "../lib/job.mjs";
import { observeLibraries, WORKING_LIBRARIES } from "../lib/site.mjs";
import { assertRefusesOtherNames } from "./constraints.mjs";
import { survivesDistrust, survivesMishaps, whoFetches } from "./mishaps.mjs";
import { startOtherProxy } from "./other-proxy.mjs";

test("Chromium and Firefox on one network", async (context) => {
  const { site, users, browsers } = await meet(context, { kinds: ["chromium", "firefox"] });
  const [, user] = users;
  const [chromium, firefox] = browsers;

  await context.test("Firefox gets from a peer what Chromium fetched", async () => {
    await sharePage(site, chromium, firefox);
    assert.ok((await user.status()).bytes.peer > 0);
  });

  await context.test("Chromium gets from a peer what Firefox fetched", () =>
    sharePage(site, firefox, chromium),
  );

  await context.test("Firefox's dashboard shows the savings", async () => {
    const dashboard = await firefox.openOwn("dashboard/dashboard.html");
    await textOf(dashboard, "#by-site", /cdn\.test/);
    await dashboard.close();
  });
  await users[0].leave();

  await survivesMishaps(context, site, user, firefox);

  await context.test(
    "Firefox refuses a certificate of the CA for a name outside its constraints",
    () => assertRefusesOtherNames(user, firefox),
  );

  await context.test(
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

  await context.test("one user's Chromium and Firefox share one agent and its cache", async () => {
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

  await context.test(
    "with the CA untrusted nothing is steered, and the popup says why and mends it",
    async () => {
      await firefox.close();
      await survivesDistrust(site, user, "firefox");
    },
  );
});
