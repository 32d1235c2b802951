import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { size } from "../../extension/ui/format.js";
import { until } from "../lib/agent.mjs";
import { click, submit, textOf } from "../lib/browser.mjs";
import { countImages, startSite } from "../lib/site.mjs";
import { User } from "../lib/user.mjs";
import { whoFetches } from "./mishaps.mjs";
import { step } from "./step.mjs";

test("from a fresh profile to the dashboard's figures, by clicks", async (context) => {
  const site = await startSite({
    "login.test":
      'add_header Cache-Control max-age=60; location = /in { add_header Set-Cookie "id=1; Secure"; default_type text/html; return 200 "Hello"; }',
  });
  const defaultMode = { settings: { verify: { mode: undefined } } };
  const [ana, ben] = [
    new User(site, ["chromium"], defaultMode),
    new User(site, ["chromium"], defaultMode),
  ];
  context.after(() => Promise.all([site.stop(), ana.leave(), ben.leave()]));
  fs.appendFileSync(ben.configFile, "# Ben wrote this.\n");
  await ana.install();
  const [anas, bens] = await Promise.all([ana.launch("chromium"), ben.launch("chromium")]);
  const welcome = await bens.tab("welcome.html");
  let code;
  let dashboard;

  await step(context, "the first person creates a group and is shown its code", async () => {
    const page = await anas.tab("welcome.html");
    await click(page, "#create");
    code = await textOf(page, "#group-code");
    await textOf(page, "#finish", /all set/);
  });

  await step(
    context,
    "the page says that the agent is missing, and moves on once it is installed",
    async () => {
      await textOf(welcome, "#agent-body", /squirrel install/);
      await ben.install();
      await textOf(welcome, "#agent-summary", /is running/);
      await textOf(welcome, "#trust-summary", /go through Squirrel/);
      await textOf(welcome, "#group-body", /Members can learn which shared files you fetch/);
      assert.equal(await welcome.$eval("#modes :checked", (radio) => radio.value), "guarded");
    },
  );

  await step(context, "a mistyped code is refused, and a sloppy one joins", async () => {
    await submit(welcome, "#code", code.slice(0, -2));
    await textOf(welcome, "#entry .error", /code/);
    await submit(welcome, "#code", ` ${code.toLowerCase().replaceAll("-", " ")} `);
    await textOf(welcome, "#group-summary", /1 peer is online/);
    await anas.waitFor("on");
  });

  await step(
    context,
    "a page comes from the group, as the popup and the dashboard then show",
    async () => {
      const page = site.imagePage(20, { padding: 10_000 });
      assert.equal(await anas.visit(page.url, countImages), 20);
      const tab = await bens.open(page.url);
      assert.equal(await tab.evaluate(countImages), 20);
      assert.equal(site.requests(page.prefix).filter(({ method }) => method === "GET").length, 20);

      const popup = await bens.popup();
      await textOf(popup, "#tab b", /^[1-9]\d? of 20 files came from peers$/);
      await textOf(popup, "#saved", new RegExp(size(page.bytes)));
      await textOf(popup, "#peers", /^1$/);
      await popup.click("#dashboard").catch(() => {}); // The popup closes itself under the click.
      dashboard = await bens.tab("dashboard.html");
      await textOf(dashboard, '[data-figure="saved"]', new RegExp(`${size(page.bytes)}100%`));
      await textOf(dashboard, "#by-site tbody", /^cdn\.test.*100%$/);
      assert.ok(await dashboard.$("#chart rect.peer"));
      await click(dashboard, '[href="#group"]');
      await textOf(dashboard, "#members", new RegExp((await ana.status()).node_id.slice(0, 6)));
      assert.equal((await dashboard.$$("#ring .node")).length, 2);
      await click(dashboard, '[href="#requests"]');
      await textOf(dashboard, "#recent", new RegExp(`${page.prefix}\\d+\\.pngPeers\\w+`));
    },
  );

  await step(
    context,
    "the popup offers a site that the tab loads much from, and adding it steers it",
    async () => {
      await bens.open(site.imagePage(3, { host: "other.test", padding: 100_000 }).url);
      const popup = await bens.popup();
      assert.doesNotMatch(await textOf(popup, '[data-host="other.test"]'), /cookies/);
      await popup.click('[data-host="other.test"] button');
      await until("the site to be steered", async () => {
        const { steering, status } = await bens.ask("view");
        return steering && status.sites.includes("other.test");
      });
      assert.equal(await whoFetches(site, bens, { host: "other.test" }), "agent");
      assert.equal(await whoFetches(site, bens), "agent");
    },
  );

  await step(
    context,
    "the dashboard warns of a suggested site's cookies, and edits the list",
    async () => {
      await bens.visit("https://login.test/in", () => null);
      await bens.visit(site.imagePage(3, { host: "login.test", padding: 100_000 }).url, () => null);
      await click(dashboard, '[href="#sites"]');
      await textOf(dashboard, '[data-host="login.test"]', /uses cookies/);
      await submit(dashboard, "#site", "co.uk");
      await textOf(dashboard, "#add-site ~ .outcome .error", /co\.uk/);
      await click(dashboard, '#site-list [data-key="other.test"]');
      await textOf(dashboard, "#add-site ~ .outcome", /Removed other\.test/);
      assert.equal(await whoFetches(site, bens, { host: "other.test" }), "browser");
    },
  );

  await step(
    context,
    "settings change from the dashboard, and the file keeps its comments",
    async () => {
      await click(dashboard, '[href="#settings"]');
      await submit(dashboard, "#size", "lots");
      await textOf(dashboard, "#size-form .error", /not a size/);
      await submit(dashboard, "#size", "1.5 gb");
      await textOf(dashboard, "#size-form .done");
      await submit(dashboard, "#upload", "2MB");
      await textOf(dashboard, "#upload-form .done");
      await click(dashboard, '[value="strict"]');
      await textOf(dashboard, "#modes ~ .outcome .done");
      const status = await ben.status();
      assert.deepEqual(
        [status.cache.size, status.upload_rate, status.verify_mode],
        [1.5 * 2 ** 30, 2 * 2 ** 20, "strict"],
      );
      assert.match(fs.readFileSync(ben.configFile, "utf8"), /# Ben wrote this\./);
    },
  );

  await step(
    context,
    "the dashboard purges one file, clears the cache, changes the code and leaves",
    async () => {
      await submit(dashboard, "#purge-url", "https://cdn.test/v1/0.png");
      await textOf(dashboard, "#purge-form .done", /Removed 1 file/);
      await click(dashboard, "#clear");
      await click(dashboard, "dialog .danger");
      await textOf(dashboard, "#cache-use", /^0 files/);
      await click(dashboard, '[href="#group"]');
      await click(dashboard, "#show-code");
      assert.equal(await textOf(dashboard, "#group-code"), code);
      await click(dashboard, "#new-code");
      await click(dashboard, "dialog .danger");
      await textOf(dashboard, "#group-code", new RegExp(`^(?!${code})`));
      await anas.waitFor("alone");
      await click(dashboard, "#leave");
      await click(dashboard, "dialog .danger");
      await textOf(dashboard, "#no-group");
    },
  );
});
