// The life of a group with a keeper, by clicks in Chromium. With SCREENS=FOLDER, it saves a picture of each screen.
import assert from "node:assert/strict";
import test from "node:test";
import { until } from "../lib/agent.mjs";
import { submit, textOf } from "../lib/browser.mjs";
import { countImages, startSite } from "../lib/site.mjs";
import { User } from "../lib/user.mjs";
import { step } from "./step.mjs";

const MARKUP = '<img src=x id="planted">';
/** A random code, as 0.1.0 makes them: no founder's key leads to it. */
const OLD_CODE = "0RMD9-E7YAS-SAF4X-4X3HE-1AA5J-BCS98";

async function picture(page, name) {
  const folder = process.env.SCREENS;
  if (!folder) return;
  if (!page.url().endsWith("popup.html")) {
    await page.bringToFront();
    // Clicks miss after a screenshot with `fullPage`.
    await page.setViewport({
      width: 1140,
      height: page.url().endsWith("welcome.html") ? 2500 : 1300,
    });
  }
  await page.screenshot({ path: `${folder}/${name}.png` });
}

/** What other members do moves and redraws these pages, so this waits for the element to stand still. */
async function click(page, selector, options) {
  await page.bringToFront();
  await page.locator(selector).click(options);
}

const gone = (page, selector) => until(`${selector} to go`, async () => !(await page.$(selector)));

test("a keeper approves a member, offers a site and removes them, by clicks", async (context) => {
  const site = await startSite();
  const defaultMode = { settings: { verify: { mode: undefined } } };
  const users = [0, 1].map(() => new User(site, ["chromium"], defaultMode));
  const [ana, ben] = users;
  context.after(() => Promise.all([site.stop(), ...users.map((user) => user.leave())]));
  const [anas, bens] = await Promise.all(
    users.map((user) => user.install().then(() => user.launch("chromium"))),
  );
  let code;
  let fingerprint;
  let bensId;
  /** The keeper's dashboard and the member's. */
  let keeper;
  let member;

  await step(context, "the founder creates a group, and set-up recommends witnessed", async () => {
    const page = await anas.tab("welcome.html");
    await submit(page, "#own-name", "Ana");
    await textOf(page, "#own-name-form .done");
    await textOf(page, "#mode-guarded", /Recommended/);
    await picture(page, "01-set-up");
    await click(page, "#create");
    code = await textOf(page, "#group-code");
    await textOf(page, "#group-summary", /As a keeper/);
    await textOf(page, "#mode-witnessed", /Recommended.*no two approved members.*One bad keeper/);
    assert.equal((await ana.status()).verify_mode, "guarded");
    await picture(page, "02-created");
    await click(page, "#to-dashboard");
    keeper = await anas.tab("dashboard.html");
  });

  await step(context, "a newcomer sees that they are waiting, and their fingerprint", async () => {
    const page = await bens.tab("welcome.html");
    await click(page, "#own-name", { count: 3 });
    await page.keyboard.type(MARKUP);
    await submit(page, "#code", code);
    await textOf(page, '[data-standing="waiting"]', /Ask \u2068Ana\u2069.*Sharing works already/);
    fingerprint = await textOf(page, '[data-standing="waiting"] .fingerprint');
    bensId = (await ben.status()).node_id;
    assert.match(fingerprint, /^\w{4} \w{4} \w{4} \w{4}$/);
    assert.equal(fingerprint.replaceAll(" ", ""), bensId.slice(0, 16));
    await picture(page, "03-joined");
    await click(page, "#to-dashboard");
    member = await bens.tab("dashboard.html");
  });

  await step(context, "closing the group leaves the newcomer outside", async () => {
    await click(keeper, '[href="#group"]');
    await textOf(keeper, "#waiting", new RegExp(`${MARKUP}${bensId.slice(0, 6)}${fingerprint}`));
    await textOf(keeper, "#members", new RegExp(`${MARKUP}.*Waiting`));
    assert.equal(await keeper.$("#planted"), null);
    await picture(keeper, "04-keeper-sees-waiting");
    await click(keeper, "#close-group");
    await picture(keeper, "05-close");
    await click(keeper, "dialog .primary");
    await textOf(keeper, "#admission", /closed/);
    const popup = await bens.popup();
    await textOf(popup, '[data-standing="waiting"]', /only this computer’s cache/);
    await picture(popup, "06-newcomer-popup");
    await popup.close();
  });

  await step(context, "the keeper approves in the popup", async () => {
    const badge = (text) =>
      until(
        `the badge "${text}"`,
        async () => text === (await anas.inExtension(() => chrome.action.getBadgeText({}))),
      );
    await badge("1");
    const popup = await anas.popup();
    await textOf(popup, "#waiting", new RegExp(`${MARKUP}.*${fingerprint}`));
    assert.equal(await popup.$("#planted"), null);
    await picture(popup, "07-keeper-popup");
    await popup.click("#waiting button");
    await gone(popup, "#waiting");
    await popup.close();
    await gone(member, "[data-standing]");
    await Promise.all([anas.waitFor("on"), bens.waitFor("on")]);
    await badge("");
    await click(member, '[href="#group"]');
    await textOf(member, "#members", new RegExp(`Ana.*Founder.*${MARKUP}.*Approved`));
    assert.equal(await member.$('[data-key^="expel"], [data-key^="appoint"]'), null);
    await picture(member, "08-member");
  });

  await step(context, "a site is offered, and once taken comes from the peer", async () => {
    await click(keeper, '[href="#sites"]');
    await submit(keeper, "#group-site", "other.test");
    await textOf(keeper, "#group-site-list", /other\.teston your list/);
    await picture(keeper, "09-keeper-sites");
    const popup = await bens.popup();
    await textOf(popup, '[data-offer="sites"]', /other\.test/);
    assert.ok(!(await ben.status()).sites.includes("other.test"));
    await picture(popup, "10-offer");
    await popup.click('[data-key="accept other.test"]');
    await gone(popup, '[data-offer="sites"]');
    await popup.close();
    for (const browser of [anas, bens])
      await until("the site to be steered", async () => {
        const report = await browser.ask("site", { url: "https://other.test/" });
        return report?.verdict === "listed";
      });

    const page = site.imagePage(5, { host: "other.test", padding: 100_000 });
    assert.equal(await anas.visit(page.url, countImages), 5);
    assert.equal(await bens.visit(page.url, countImages), 5);
    await click(member, '[href="#overview"]');
    await textOf(member, "#by-site tbody", /^other\.test.*100%$/);
    await until("all of it to be from the peer", async () => {
      return (await ben.status()).bytes.peer === page.bytes;
    });
    assert.equal(site.requests(page.prefix).filter(({ method }) => method === "GET").length, 5);
    await textOf(member, '[data-figure="group_saved"] .value', /KB$/);
    await picture(member, "11-saved");
  });

  await step(context, "recommendations wait for a click, and one can be declined", async () => {
    await click(keeper, '[href="#group"]');
    await textOf(keeper, "#keeper-card");
    await keeper.select("#recommend-mode", "Witnessed: when two agree");
    await keeper.select("#recommend-reach", "Downloads and web pages");
    await textOf(member, '[data-offer="verify.mode"]', /Witnessed/);
    await textOf(member, '[data-offer="sites.reach"]', /web pages/);
    const chosen = () => ben.status().then(({ verify_mode, reach }) => [verify_mode, reach]);
    assert.deepEqual(await chosen(), ["guarded", "listed"]);
    await picture(member, "12-recommended");
    await click(member, '[data-key="decline sites.reach"]');
    await gone(member, '[data-offer="sites.reach"]');
    await click(member, '[data-key="take verify.mode"]');
    await gone(member, "[data-offer]");
    assert.deepEqual(await chosen(), ["witnessed", "listed"]);
    await click(member, '[href="#sites"]');
    await click(member, "#follow");
    await until("following", async () => (await ben.status()).follow_group);
    await picture(member, "13-member-sites");
  });

  await step(context, "the founder makes a keeper, and removes them after asking", async () => {
    await click(keeper, `[data-key="appoint ${bensId}"]`);
    await textOf(keeper, "dialog", new RegExp(`${MARKUP}.*${fingerprint}`));
    await picture(keeper, "14-appoint");
    await click(keeper, "dialog .primary");
    await click(member, '[href="#group"]');
    await textOf(member, "#keeper-card", /You are a keeper/);
    await textOf(keeper, "#members", new RegExp(`${bensId.slice(0, 6)}Keeper`));

    await click(keeper, `[data-key="expel ${bensId}"]`);
    await textOf(keeper, "dialog", /cannot be undone/);
    assert.equal(await keeper.$("#planted"), null);
    assert.equal((await ben.status()).members.standing, "keeper");
    await picture(keeper, "15-remove");
    await click(keeper, "dialog .danger");
    await textOf(keeper, "#members", new RegExp(`${bensId.slice(0, 6)}Removed`));
    await textOf(member, '[data-standing="removed"]', /permanent/);
    await anas.waitFor("alone");
    await click(keeper, "#open-group");
    await textOf(keeper, "#admission", /is open/);
    await picture(keeper, "16-after-removal");
    await picture(member, "17-removed");

    const page = site.imagePage(2, { host: "other.test" });
    for (const browser of [anas, bens]) assert.equal(await browser.visit(page.url, countImages), 2);
    const downloads = () => site.requests(page.prefix).filter(({ method }) => method === "GET");
    await until("each to have fetched for itself", () => downloads().length === 4);
  });

  await step(
    context,
    "in a group without a founder, the dashboard says how to get one",
    async () => {
      await click(member, "#leave");
      await click(member, "dialog .danger");
      await click(member, "#no-group a");
      const page = await bens.tab("welcome.html");
      await submit(page, "#code", OLD_CODE);
      await textOf(page, "#mode-witnessed", /needs a group with a keeper/);
      await click(page, "#to-dashboard");
      member = await bens.tab("dashboard.html");
      await click(member, '[href="#group"]');
      await textOf(member, "#no-keeper", /New group.*admin\.keepers/s);
      await picture(member, "18-no-keeper");
      await click(member, "#new-code");
      await click(member, "dialog .danger");
      await textOf(member, "#keeper-card", /You are a keeper/);
    },
  );
});
