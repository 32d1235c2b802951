// Wires the background script. Browsers deliver a waking event only to listeners that were added in this first turn.
/** @import {SiteReport, Verdict, View} from "../shared/types.js" */
import { isSteered } from "../shared/state.js";
import { CacheWatch } from "./cache-watch.js";
import { Declined } from "./declined.js";
import { DirectBytes } from "./direct-bytes.js";
import { HOST } from "./link.js";
import { Pages } from "./pages.js";
import { Probe } from "./probe.js";
import { ReachOffer } from "./reach-offer.js";
import { Route } from "./route.js";
import { Session } from "./session.js";
import { SignInSigns } from "./sign-in-signs.js";
import { SignedIn } from "./signed-in.js";
import { ChromiumSteering } from "./steering-chromium.js";
import { FirefoxSteering, takes } from "./steering-firefox.js";
import { load, save } from "./stored.js";
import { Ticker } from "./ticker.js";
import { showInToolbar } from "./toolbar.js";
import { Traffic } from "./traffic.js";
import { TrustWatch } from "./trust-watch.js";
import { verdictOn } from "./verdicts.js";

const READ_ONLY = ["stats", "recent", "group.code", "browsing", "members.list"];

const isFirefox = "onRequest" in chrome.proxy;
const steering = new (isFirefox ? FirefoxSteering : ChromiumSteering)(() => void session.refresh());
/** @type {SignedIn} */
const signedIn = new SignedIn(
  new SignInSigns((host, sign) => void signedIn.note(host, sign)),
  () => void signIns.now(),
);
const route = new Route(steering, new Probe(), signedIn);
/** However many sign-ins come at once, the steering changes one time after another. */
const signIns = new Ticker(async () => {
  await route.followSignIns();
  await signedIn.save();
  void started.then(() => session.refresh());
  return null;
});
const directBytes = new DirectBytes((bytes) => {
  if (session.view.status?.reach) session.request("browsing.add", { bytes }).catch(console.warn);
});
const traffic = new Traffic(verdictOnRequest, directBytes);
const trustWatch = new TrustWatch(
  () => void session.reshake(),
  (request) => isSteered(verdictOnRequest(request)),
);
const cacheWatch = new CacheWatch(() => show(session.view));
const declined = new Declined();
const reachOffer = new ReachOffer();
const pages = new Pages(answer, (...presence) => {
  void started.then(() => session.setWatched(...presence));
  lookAtCache();
});
/** @type {number | null} */
let lastPort = null;

/** @type {Session} */
const session = new Session({
  route,
  connect: () => chrome.runtime.connectNative(HOST),
  identity: {
    browser: isFirefox ? "firefox" : "chromium",
    version: chrome.runtime.getManifest().version,
  },
  onView(view) {
    show(view);
    traffic.follow(view.enabled ? view.status : null);
    trustWatch.follow(route.plan?.wide ? ["*"] : (route.plan?.sites ?? []));
    void reachOffer.follow(view.status);
    if (route.port !== lastPort) lookAtCache();
    lastPort = route.port;
  },
});

// Chromium keeps the last PAC across restarts, and another program may hold its port by now.
/** @type {Promise<void>} */
const started = route.drop().then(async () => {
  await declined.restore();
  await switchTo(await load("enabled", true));
});

chrome.runtime.onStartup.addListener(() => void started);
chrome.alarms.onAlarm.addListener(() => void started.then(() => session.refresh()));
chrome.alarms.onAlarm.addListener(lookAtCache);
chrome.permissions.onRemoved.addListener(() => void session.reshake());
chrome.runtime.onInstalled.addListener(({ reason }) => {
  if (reason === "install") reachOffer.welcome();
});

/** @param {View} view */
function show(view) {
  const whole = {
    ...view,
    declined: declined.keys,
    cacheCleared: cacheWatch.cleared && view.status?.reach === "public",
  };
  showInToolbar(whole);
  pages.show(whole);
}

function lookAtCache() {
  if (route.plan?.wide) void cacheWatch.look();
}

/**
 * @param {{url: string, method: string, type?: string}} request
 * @returns {Verdict}
 */
function verdictOnRequest(request) {
  const verdict = route.plan ? verdictOn(route.plan, request.url) : "paused";
  return isFirefox && isSteered(verdict) && !takes(verdict, request) ? "not_static" : verdict;
}

/**
 * @param {string} url a tab's
 * @returns {Promise<SiteReport | null>}
 */
async function reportSite(url) {
  if (!route.plan || !/^https?:/.test(url)) return null;
  const { hostname: host } = new URL(url);
  const verdict = verdictOn(route.plan, url);
  const cause =
    verdict === "stepped_aside" && Object.hasOwn(route.vetoes, host) ? route.vetoes[host] : null;
  const [domain] = session.view.status?.reach
    ? (await session.request("domains", { hosts: [host] })).domains
    : [host];
  return { host, domain, verdict, cause };
}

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
    case "site":
      return reportSite(fields.url ?? "");
    case "exceptions":
      return { signedIn: signedIn.list(), vetoes: route.vetoes };
    case "signed_in.forget":
      return signedIn.forget(fields.site);
    case "cleared.dismiss":
      return cacheWatch.dismiss();
    case "offers.decline":
      await declined.add(fields.keys);
      return show(session.view);
    case "suggestions":
      return traffic.suggestions(session.view.status?.sites ?? []);
    case "suggestions.forget":
      return traffic.forgetHosts();
    default: {
      const result = await session.request(type, fields);
      if (type === "cache.clear") await cacheWatch.dismiss();
      if (!READ_ONLY.includes(type)) await session.retry();
      return result;
    }
  }
}
