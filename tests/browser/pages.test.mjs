// The extension's pages in Chromium, on sample data.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import {
  ANSWERS,
  member,
  OFFERS,
  openWithSample,
  PUBLIC,
  STATUS,
  TROUBLES,
  UNASKED,
  VIEWS,
  WAITING,
  working,
} from "../extension/samples.mjs";
import { click, launchBrowser, textOf } from "../lib/browser.mjs";

const PANELS = ["overview", "group", "requests", "sites", "settings"];
let browser;
before(async () => {
  browser = await launchBrowser("chromium");
});
after(() => browser?.close());

const open = (name, view, answers) =>
  openWithSample(browser, `${name}/${name}.html`, view, answers);
const sent = (page, type) =>
  page.evaluate((wanted) => asked.filter((message) => message.type === wanted), type);

async function showPanel(page, name) {
  await click(page, `nav a[href="#${name}"]`);
  await textOf(page, `[data-panel="${name}"]`);
}

test("the popup has an icon for each state, and a sentence and a remedy of its own for each trouble", async () => {
  const page = await open("popup", VIEWS.on);
  const shown = (view) =>
    page.evaluate((next) => {
      show(next);
      const texts = [...document.querySelectorAll(".callout.bad :is(strong, p)")].map(
        (part) => part.textContent,
      );
      return { icon: document.querySelector("#logo").getAttribute("src"), texts };
    }, view);
  for (const state of ["on", "alone", "off"])
    assert.deepEqual(await shown(VIEWS[state]), { icon: `/icons/${state}.svg`, texts: [] });
  const texts = [];
  for (const view of Object.values(TROUBLES)) {
    const trouble = await shown(view);
    assert.equal(trouble.icon, "/icons/trouble.svg");
    texts.push(...trouble.texts);
  }
  assert.equal(new Set(texts).size, 2 * Object.keys(TROUBLES).length);

  const unknown = await shown(
    working({ problems: [{ code: "from-a-newer-agent", message: "The moon is full." }] }),
  );
  assert.equal(unknown.texts[0], "The moon is full.");
  await shown(VIEWS.notices);
  await textOf(page, '[data-notice="caught"]', /forged file: member 5777a64c/);
});

test("markup in addresses, names and reasons shows as text", async () => {
  const markup = '<img src=x id="planted">';
  const view = working({
    peers: [{ ...STATUS.peers[0], host: markup }],
    sites: [markup],
    problems: [{ code: markup, message: markup }],
  });
  const page = await open("dashboard", view, {
    stats: { ...ANSWERS.stats, sites: [{ host: markup, local: 1, peer: 2, origin: 3 }] },
    recent: {
      requests: [
        { ...ANSWERS.recent.requests[0], url: `https://cdn.test/${markup}`, explanation: markup },
      ],
    },
    suggestions: [{ host: markup, bytes: 1, cookies: false }],
  });
  const places = {
    overview: "#by-site",
    group: "#members",
    requests: "#recent",
    sites: "#suggestions",
    settings: "#callouts",
  };
  for (const [panel, selector] of Object.entries(places)) {
    await showPanel(page, panel);
    await textOf(page, selector, /<img src=x id="planted">/);
  }
  assert.equal(await page.$("#planted"), null);
});

test("every control has a name, and the dashboard fits a narrow window", async () => {
  const unnamed = (node) => [
    ...(/button|textbox|searchbox|radio|checkbox|switch|link/.test(node.role) && !node.name
      ? [node.role]
      : []),
    ...(node.children ?? []).flatMap(unnamed),
  ];
  for (const name of ["popup", "welcome"]) {
    assert.deepEqual(
      unnamed(await (await open(name, VIEWS.no_group)).accessibility.snapshot()),
      [],
      name,
    );
  }
  const page = await open("dashboard", VIEWS.on);
  await page.setViewport({ width: 420, height: 800 });
  for (const panel of PANELS) {
    await showPanel(page, panel);
    assert.deepEqual(unnamed(await page.accessibility.snapshot()), [], panel);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), panel);
  }
});

test("the dashboard works by keyboard, and a redraw keeps the focus and what is being typed", async () => {
  const page = await open("dashboard", VIEWS.old_agent);
  const tabTo = async (selector) => {
    for (let presses = 0; !(await page.$(`${selector}:focus`)); presses++) {
      assert.ok(presses < 40, `Tab never reaches ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo('[href="#group"]');
  await page.keyboard.press("Enter");
  const { id } = STATUS.peers[2];
  await tabTo(`[data-key="${id}"]`);
  await page.evaluate((view) => show(view), working({ peers: STATUS.peers.slice(1) }));
  await page.keyboard.press("Enter");
  assert.deepEqual(await sent(page, "peers.block"), [{ type: "peers.block", node: id }]);

  await showPanel(page, "settings");
  await tabTo('[value="guarded"]');
  await page.keyboard.press("ArrowDown");
  await tabTo("#upload");
  await page.keyboard.type("5 mb");
  await page.evaluate((view) => show(view), VIEWS.alone);
  await page.keyboard.press("Enter");
  const changes = (await sent(page, "settings.set")).map(({ key, value }) => [key, value]);
  assert.deepEqual(changes, [
    ["verify.mode", "strict"],
    ["peers.upload_rate", "5 mb"],
  ]);
});

test("a refused change shows the agent's reason, and the choice goes back", async () => {
  const page = await open("dashboard", VIEWS.on, {
    "settings.set": { error: { code: "failed", message: "The disk is read-only." } },
  });
  await showPanel(page, "settings");
  await click(page, '[value="group"]');
  await textOf(page, "#modes ~ .outcome", /The disk is read-only/);
  assert.equal(await page.$eval("#modes :checked", (radio) => radio.value), "guarded");
});

test("what an administrator has locked cannot be changed, and says why", async () => {
  const page = await open("dashboard", working({ locked: ["group", "sites", "verify.mode"] }));
  const controls = {
    group: ["#leave", "group"],
    sites: ["#site", "sites"],
    settings: ['[value="strict"]', "verify.mode"],
  };
  for (const [panel, [control, lock]] of Object.entries(controls)) {
    await showPanel(page, panel);
    await textOf(page, `[data-lock="${lock}"]`, /administrator/);
    assert.ok(await page.$(`${control}:disabled`), control);
  }
  assert.equal(await page.$("#site-list button, #suggestions button"), null);
});

test("the reach stays unchosen if the user cancels, and cannot be chosen if it is locked", async () => {
  const page = await open("welcome", working(UNASKED));
  await click(page, '#reaches [value="public"]');
  await textOf(page, "dialog", /revocation/);
  await page.keyboard.press("Escape");
  await page.waitForSelector("#reaches:not([aria-busy], :has(:checked))");
  assert.deepEqual(await sent(page, "settings.set"), []);

  await page.evaluate((view) => show(view), working({ ...PUBLIC, locked: ["sites.reach"] }));
  await textOf(page, '[data-lock="sites.reach"]', /administrator/);
  assert.ok(await page.$('#reaches [value="public"]:checked:disabled'));
});

test("clearing the cache asks first", async () => {
  const page = await open("dashboard", VIEWS.on, { "cache.clear": { removed: 1 } });
  await showPanel(page, "settings");
  await click(page, "#clear");
  await page.keyboard.press("Escape");
  await page.waitForSelector("#clear:not([aria-busy])");
  assert.deepEqual(await sent(page, "cache.clear"), []);
  await click(page, "#clear");
  await click(page, "dialog .danger");
  await textOf(page, ".done", /^Removed 1 file\.$/);
});

test("an agent of 0.1.0 is offered nothing that it lacks", async () => {
  const page = await open("dashboard", VIEWS.old_agent);
  const absent = {
    overview: ['[data-figure="group_saved"]'],
    group: ["#own-name", "#keeper-card", "#no-keeper", "#member-search"],
    sites: ["#group-sites-card"],
    settings: ['[value="witnessed"]'],
  };
  for (const [panel, selectors] of Object.entries(absent)) {
    await showPanel(page, panel);
    const shown = await page.$$eval(selectors.join(), (all) =>
      all.filter((element) => element.checkVisibility()).map((element) => element.outerHTML),
    );
    assert.deepEqual(shown, [], panel);
  }
  assert.deepEqual(await sent(page, "members.list"), []);
});

test("a recommendation changes nothing unasked, and a wider reach is not taken from its card", async () => {
  const page = await open("dashboard", member("approved", OFFERS));
  await textOf(page, '[data-offer="verify.mode"]', /no two approved members/);
  assert.deepEqual(await sent(page, "settings.set"), []);
  await click(page, '[data-offer="sites.reach"] .primary');
  await (await browser.tab("welcome.html#step-reach")).close();
  await click(page, '[data-offer="verify.mode"] .primary');
  assert.deepEqual(await sent(page, "settings.set"), [
    { type: "settings.set", key: "verify.mode", value: "witnessed" },
  ]);
});

test("a long roster is paged and searched, and a long name leaves its id in view", async () => {
  const long = { ...WAITING[0], name: "W".repeat(64), standing: "waiting", live: false };
  const page = await open("dashboard", member("founder", { waiting: [long], waiting_count: 1 }), {
    "members.list": { members: [long], total: 5000 },
  });
  await page.setViewport({ width: 420, height: 800 });
  await showPanel(page, "group");
  await click(page, "#members-next");
  await textOf(page, "#members-range", /^201 to/);
  await page.type("#member-search", "w");
  await textOf(page, "#members-range", /^1 to/);
  assert.deepEqual((await sent(page, "members.list")).at(-1), {
    type: "members.list",
    query: "w",
    offset: 0,
  });
  const right = (element) => element.getBoundingClientRect().right;
  for (const part of [".member code", "button"])
    assert.ok((await page.$eval(`#waiting ${part}`, right)) < 420, part);
});
