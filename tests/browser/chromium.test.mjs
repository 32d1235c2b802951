import assert from "node:assert/strict";

import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { scratchFolder, until } from "../lib/agent.mjs";
import { textOf } from "../lib/browser.mjs";
import { meet, sharePage } from "../lib/job.mjs";
import { survivesDistrust, survivesMishaps, whoFetches } from "./mishaps.mjs";
import { step } from "./step.mjs";

test("two Chromiums on one network", async (context) => {
  const { site, users, browsers } = await meet(context);
  const [, user] = users;
  const [first, browser] = browsers;

  await step(context, "the second gets a page's files without the origin", async () => {
    const page = await sharePage(site, first, browser);
    const { bytes } = await user.status();
    assert.deepEqual([bytes.peer + bytes.local, bytes.origin], [page.bytes, 0]);
  });
  await users[0].leave();

  await survivesMishaps(context, site, user, browser);

  await step(context, "after browsing data is cleared, a page of images still loads", async () => {
    await browser.clearBrowsingData();
    assert.match(await whoFetches(site, browser), /browser/, "the password was forgotten");
    await until("steering to resume", async () => (await whoFetches(site, browser)) === "agent");
  });

  await step(context, "an incognito window is not steered", async () => {
    const incognito = await browser.driver.createBrowserContext();
    const images = site.imagePage(1);
    await (await incognito.newPage()).goto(images.url);
    await incognito.close();
    assert.deepEqual(
      site.requests(images.prefix).map(({ by }) => by),
      ["browser"],
    );
  });

  await step(context, "a download outlives the popup's switch", async () => {
    const [downloadPath, download] = [scratchFolder(), site.heldFile()];
    await browser.driver
      .defaultBrowserContext()
      .setDownloadBehavior({ policy: "allow", downloadPath });
    const page = await browser.open(site.imagePage(0).url);
    await page.evaluate((url) => location.assign(url), download.url);
    await until("the download to start", () => fs.readdirSync(downloadPath).length > 0);
    const popup = await browser.popup();
    await textOf(popup, "#state", /^On/);
    await popup.click("#switch");
    await textOf(popup, "#state", /^Off$/);
    await until("the agent to hear of it", async () => (await user.status()).browsers === 0);
    download.release();
    const file = path.join(downloadPath, path.basename(download.url));
    await until("the download to end", () => fs.existsSync(file));
    assert.ok(fs.readFileSync(file).equals(download.body));
    assert.deepEqual(
      site.requests(download.prefix).map(({ by }) => by),
      ["agent"],
    );
  });

  await step(context, "the switch stays off across a restart", async () => {
    await browser.close();
    const restarted = await user.launch("chromium");
    await restarted.waitFor("off");
    assert.equal(await whoFetches(site, restarted), "browser");
    await restarted.ask("switch", { enabled: true });
    await restarted.waitFor("steering");
    await restarted.close();
  });

  await step(
    context,
    "with the CA untrusted nothing is steered, and the popup says why and mends it",
    () => survivesDistrust(site, user, "chromium"),
  );
});
