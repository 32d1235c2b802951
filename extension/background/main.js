// Wires the background script. Browsers deliver a waking event only to listeners that were added in this first turn.
import { HOST } from "./link.js";
import { Pages } from "./pages.js";
import { Probe } from "./probe.js";
import { Route } from "./route.js";
import { Session } from "./session.js";
import { ChromiumSteering } from "./steering-chromium.js";
import { FirefoxSteering } from "./steering-firefox.js";
import { load, save } from "./stored.js";
import { showInToolbar } from "./toolbar.js";
import { Traffic } from "./traffic.js";
import { TrustWatch } from "./trust-watch.js";

const READ_ONLY = ["stats", "recent", "group.code"];

const isFirefox = "onRequest" in chrome.proxy;
const steering = new (isFirefox ? FirefoxSteering : ChromiumSteering)(() => void session.refresh());
const route = new Route(steering, new Probe());
const traffic = new Traffic();
const trustWatch = new TrustWatch(() => void session.reshake());
const pages = new Pages(
  answer,
  (...presence) => void started.then(() => session.setWatched(...presence)),
);

/** @type {Session} */
const session = new Session({
  route,
  connect: () => chrome.runtime.connectNative(HOST),
  identity: {
    browser: isFirefox ? "firefox" : "chromium",
    version: chrome.runtime.getManifest().version,
  },
  onView(view) {
    showInToolbar(view);
    pages.show(view);
    traffic.follow(view.enabled ? view.status : null);
    trustWatch.follow(view.steering ? (view.status?.sites ?? []) : []);
  },
});

// Chromium keeps the last PAC across restarts, and another program may hold its port by now.
/** @type {Promise<void>} */
const started = route.drop().then(async () => switchTo(await load("enabled", true)));

chrome.runtime.onStartup.addListener(() => void started);
chrome.alarms.onAlarm.addListener(() => void started.then(() => session.refresh()));
chrome.permissions.onRemoved.addListener(() => void session.reshake());
chrome.runtime.onInstalled.addListener(({ reason }) => {
  if (reason === "install") void chrome.tabs.create({ url: "/welcome/welcome.html" });
});

/** @param {boolean} enabled */
async function switchTo(enabled) {
  await session.setEnabled(enabled);
  // Without a native port the browser suspends this script and its timers; the alarm brings it back to reconnect.
  await (enabled
    ? chrome.alarms.create("reconnect", { periodInMinutes: 1 })
    : chrome.alarms.clear("reconnect"));
}

/**
 * Answers a page. What is not about this browser goes to the agent.
 * @param {string} type
 * @param {any} fields
 * @returns {Promise<unknown>}
 */
async function answer(type, fields) {
  await started;
  switch (type) {
    case "view":
      return session.view;
    case "switch":
      await save("enabled", fields.enabled === true);
      return switchTo(fields.enabled === true);
    case "retry":
      return session.retry();
    case "tab":
      return traffic.report(
        fields.tabId,
        (await session.request("recent", { limit: 1000 })).requests,
      );
    case "suggestions":
      return traffic.suggestions(session.view.status?.sites ?? []);
    case "suggestions.forget":
      return traffic.forgetHosts();
    default: {
      const result = await session.request(type, fields);
      if (!READ_ONLY.includes(type)) await session.retry();
      return result;
    }
  }
}
