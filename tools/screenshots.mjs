// Pictures of the extension's pages in every state, light and dark, from sample data.
// Usage: tests/isolate node tools/screenshots.mjs FOLDER [PATTERN]
// docs/images has its popup.png, and its dashboard-overview-light.png as dashboard.png.
import fs from "node:fs";
import {
  ANSWERS,
  member,
  NO_GROUP,
  OFFERS,
  openWithSample,
  PUBLIC,
  UNASKED,
  VIEWS,
  working,
} from "../tests/extension/samples.mjs";
import { click, launchBrowser } from "../tests/lib/browser.mjs";

const [folder, pattern = ""] = process.argv.slice(2);
if (!folder) {
  console.error("usage: tests/isolate node tools/screenshots.mjs FOLDER [PATTERN]");
  process.exit(2);
}

const PANELS = ["overview", "group", "requests", "sites", "settings"];
const nothing = { stats: { buckets: [], sites: [] }, recent: { requests: [] }, suggestions: [] };
const unused = working({
  ...NO_GROUP,
  bytes: { local: 0, peer: 0, origin: 0, uploaded: 0 },
  cache: { used: 0, size: 2 ** 31, objects: 0 },
});
const locked = working({ locked: ["group", "sites", "verify.mode"] });
const refusal = {
  error: { code: "invalid", message: "This code has a typing mistake. Copy it again." },
};

/** Each is `[page, name, view, {panel, answers, act}]`. */
const SCENES = [
  ...Object.entries(VIEWS).map(([name, view]) => ["popup", name, view]),
  [
    "popup",
    "suggestion",
    VIEWS.on,
    { answers: { tab: { ...ANSWERS.tab, suggestion: ANSWERS.suggestions[1] } } },
  ],
  ...["starting", "missing", "untrusted", "other_extension", "off", "no_group", "on"].map(
    (name) => ["welcome", name, VIEWS[name]],
  ),
  [
    "welcome",
    "mistyped",
    VIEWS.no_group,
    { answers: { "group.join": refusal }, act: (page) => page.type("#code", "7K2MQ\n") },
  ],
  [
    "welcome",
    "created",
    VIEWS.no_group,
    {
      act: (page) =>
        click(page, "#create").then(() => page.evaluate((view) => show(view), VIEWS.alone)),
    },
  ],
  ...PANELS.map((panel) => ["dashboard", panel, VIEWS.on, { panel }]),
  ...PANELS.slice(0, 4).map((panel) => [
    "dashboard",
    `${panel}-empty`,
    unused,
    { panel, answers: nothing },
  ]),
  [
    "dashboard",
    "notices",
    VIEWS.notices,
    { panel: "group", act: (page) => click(page, "#show-code") },
  ],
  ...["public", "signed_in", "never"].map((verdict) => [
    "popup",
    `reach-${verdict}`,
    working(PUBLIC),
    { answers: { site: { ...ANSWERS.site, verdict } } },
  ]),
  ["popup", "reach-unlisted", working(UNASKED)],
  [
    "popup",
    "reach-cleared",
    { ...working(PUBLIC), cacheCleared: true },
    { answers: { site: null } },
  ],
  ["welcome", "reach", working(UNASKED)],
  [
    "welcome",
    "reach-confirm",
    working(UNASKED),
    { act: (page) => click(page, '[value="public"]') },
  ],
  ...["overview", "sites"].map((panel) => [
    "dashboard",
    `reach-${panel}`,
    working(PUBLIC),
    { panel },
  ]),
  ...["keeper", "waiting", "waiting_closed"].map((name) => ["welcome", name, VIEWS[name]]),
  ...["keeper", "waiting", "removed", "no_keeper", "old_agent"].map((name) => [
    "dashboard",
    `group-${name}`,
    VIEWS[name],
    { panel: "group" },
  ]),
  ...["overview", "sites", "settings"].map((panel) => [
    "dashboard",
    `offered-${panel}`,
    VIEWS.offered,
    { panel },
  ]),
  ["dashboard", "keeper-sites", member("founder", OFFERS), { panel: "sites" }],
  ["dashboard", "locked", locked, { panel: "settings" }],
  ["dashboard", "clear", VIEWS.on, { panel: "settings", act: (page) => click(page, "#clear") }],
  ["dashboard", "stopped", VIEWS.stopped],
];

fs.mkdirSync(folder, { recursive: true });
const browser = await launchBrowser("chromium");
for (const [kind, name, view, { panel = "", answers, act } = {}] of SCENES) {
  if (!new RegExp(pattern).test(`${kind}-${name}`)) continue;
  const page = await openWithSample(browser, `${kind}/${kind}.html#${panel}`, view, answers);
  await page.setViewport(
    {
      popup: { width: 340, height: 100 },
      welcome: { width: 800, height: 640 },
      dashboard: { width: 1140, height: 560 },
    }[kind],
  );
  await act?.(page);
  for (const value of ["light", "dark"]) {
    await page.emulateMediaFeatures([
      { name: "prefers-color-scheme", value },
      { name: "prefers-reduced-motion", value: "reduce" },
    ]);
    await page.screenshot({ path: `${folder}/${kind}-${name}-${value}.png`, fullPage: true });
  }
  await page.close();
}
if (new RegExp(pattern).test("popup-on")) await pictureBothPopups();
await browser.close();

/** Puts the light and dark popups side by side, as the README shows them. */
async function pictureBothPopups() {
  const images = ["light", "dark"].map((value) => {
    const png = fs.readFileSync(`${folder}/popup-on-${value}.png`, "base64");
    return `<img src="data:image/png;base64,${png}" style="border: 1px solid #8886">`;
  });
  const page = await browser.driver.newPage();
  await page.setContent(`<p style="display: inline-flex; gap: 16px">${images.join("")}</p>`);
  await (await page.$("p")).screenshot({ path: `${folder}/popup.png`, omitBackground: true });
}
