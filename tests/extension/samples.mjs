// Made-up views and figures, to show the extension's pages in states that are hard to bring about.
import { createHash } from "node:crypto";

const MB = 2 ** 20;
const HOUR = 3_600_000;
const idOf = (name) => createHash("sha256").update(`member ${name}`).digest("hex").slice(0, 32);
const peers = Array.from({ length: 7 }, (_, index) => ({
  id: idOf(index),
  host: `192.0.2.${21 + 7 * index}`,
  port: 7381,
  round_trip_ms: 1 + (index % 4),
}));
const SITES = [
  "dl.k8s.io",
  "nodejs.org",
  "archive.ubuntu.com",
  "static.rust-lang.org",
  "download.docker.com",
  "releases.hashicorp.com",
];

export const STATUS = {
  version: "0.1.0",
  node_id: idOf("self"),
  group: "9a41c2",
  peers,
  leaf_set: peers.map(({ id }) => id),
  blocked: [],
  sites: [...SITES, "cdn.jsdelivr.net", "unpkg.com"],
  plain_http: false,
  direct_hosts: [],
  system_proxy: { kind: "none" },
  bytes: { local: 310 * MB, peer: 920 * MB, origin: 1460 * MB, uploaded: 780 * MB },
  cache: { used: 1240 * MB, size: 2048 * MB, objects: 412 },
  verify_mode: "guarded",
  upload_rate: 0,
  locked: [],
  problems: [],
};

/** A view of a working agent, with some of its status replaced. */
export function working(changes = {}) {
  return { enabled: true, steering: true, trouble: null, status: { ...STATUS, ...changes } };
}

/** What an agent of 0.1.0 lacks. */
export const UNASKED = { reach: "listed", reach_chosen: false, never: [] };
export const PUBLIC = { reach: "public", reach_chosen: true, never: ["clinic.example.org"] };

export const NO_GROUP = { group: null, node_id: null, peers: [], leaf_set: [] };

const NAMES = ["front-desk", "lab-2", "lab-3", "studio-mac", "build-server", "laptop", "laptop"];
const named = peers.map((peer, index) => ({ ...peer, name: NAMES[index] }));
const brief = ({ id, name }) => ({ id, name });
export const WAITING = named.slice(4).map(brief);

/** A view of a member of a group that has a keeper, with some of `members` and of the rest of the status replaced. */
export function member(standing, members = {}, changes = {}) {
  return working({
    ...UNASKED,
    version: "0.2.0",
    name: "lab-1",
    follow_group: false,
    peers: named,
    members: {
      standing,
      has_keeper: standing !== "member",
      closed: false,
      names: {},
      keepers: standing === "member" ? [] : [brief(named[0])],
      approved: 5,
      waiting: [],
      waiting_count: 0,
      sites: [],
      offered_sites: [],
      recommended: { reach: null, mode: null },
      saved: { bytes: 8700 * MB, members: 8 },
      ...members,
    },
    ...changes,
  });
}

const NOBODY = { peers: [], leaf_set: [] };
const OFFERED = ["static.example.org", "images.example.com", "maps.example.net"];
export const OFFERS = {
  sites: ["nodejs.org", ...OFFERED],
  offered_sites: OFFERED,
  recommended: { reach: "public", mode: "witnessed" },
};

const WITHOUT_AGENT = ["missing", "stopped", "silent", "version", "settings"];
const WITH_AGENT = [
  "untrusted",
  "unreachable",
  "no_access",
  "other_extension",
  "policy",
  "own_proxy",
  "system_automatic",
  "system_login",
];
const PROBLEMS = ["peers_unreachable", "no_network", "disk"];

/** A view for each trouble, by its code. */
export const TROUBLES = Object.fromEntries([
  ...WITHOUT_AGENT.map((code) => [
    code,
    { enabled: true, steering: false, trouble: { code }, status: null },
  ]),
  ...WITH_AGENT.map((code) => [code, { ...working(NO_GROUP), steering: false, trouble: { code } }]),
  ...PROBLEMS.map((code) => [
    code,
    working({ peers: [], leaf_set: [], problems: [{ code, message: "" }] }),
  ]),
]);

export const VIEWS = {
  on: member("founder"),
  old_agent: working(),
  keeper: member("founder", { waiting: WAITING, waiting_count: WAITING.length }),
  waiting: member("waiting"),
  waiting_closed: member("waiting", { closed: true }, NOBODY),
  removed: member("removed", {}, NOBODY),
  offered: member("approved", OFFERS),
  recommended: member("approved", { recommended: { reach: null, mode: "witnessed" } }),
  no_keeper: member("member"),
  alone: working({ peers: [], leaf_set: [] }),
  no_group: member("member", {}, { ...NO_GROUP, members: null }),
  starting: { enabled: true, steering: false, trouble: null, status: null },
  off: { ...working(), enabled: false, steering: false },
  notices: working({
    blocked: [{ id: idOf("forger"), caught: true }],
    direct_hosts: ["unpkg.com"],
  }),
  ...TROUBLES,
};

const LOAD = [6, 3, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 9, 38, 72, 55, 41, 18, 34, 63, 47, 29, 16];
const split = (amount, seed) => ({
  peer: amount * (0.55 + 0.2 * Math.sin(seed)) * MB,
  local: amount * (0.15 + 0.1 * Math.cos(2 * seed)) * MB,
  origin: amount * (0.9 + 0.25 * Math.sin(3 * seed)) * MB,
});
const END = Date.UTC(2026, 4, 12, 17);

/** What the background script answers, by the type of the request. */
export const ANSWERS = {
  stats: {
    buckets: LOAD.map((amount, index) => ({
      start: END - (23 - index) * HOUR,
      ...split(amount, index),
    })),
    sites: SITES.map((host, index) => ({ host, ...split(195 * 0.56 ** index, index) })),
  },
  recent: {
    requests: [
      ["cdn.jsdelivr.net/npm/bootstrap@5.3.3/dist/css/bootstrap.min.css", "origin", 232_803],
      ["fonts.gstatic.com/s/roboto/v30/KFOmCnqEu92Fr1Mu4mxK.woff2", "local", 15_744],
      [
        "unpkg.com/lit-html@3/lit-html.js",
        "origin",
        7_281,
        "The origin gives no hash that could vouch for a peer’s copy.",
      ],
      ["nodejs.org/dist/v22.11.0/node-v22.11.0-linux-x64.tar.xz", "peer", 29_300_000],
      [
        "github.githubassets.com/assets/a-very-long-name-that-goes-on-and-on-and-on-7f3b2a91c4d0e8.js",
        "origin",
        1_024,
        "The request has a cookie.",
        404,
      ],
    ].map(([file, source, bytes, explanation = null, status = 200], index) => ({
      time: END - 1700 * index,
      method: "GET",
      url: `https://${file}`,
      status,
      source,
      reason: null,
      explanation,
      bytes,
    })),
  },
  suggestions: [
    { host: "static.example.org", bytes: 184 * MB, cookies: false },
    { host: "images.example.com", bytes: 41 * MB, cookies: true },
  ],
  tab: {
    files: 3,
    peerFiles: 1,
    bytes: { peer: 0.02 * MB, local: 0, origin: 0.11 * MB },
    suggestion: null,
  },
  site: { host: "www.example.org", domain: "example.org", verdict: "unlisted", cause: null },
  exceptions: {
    signedIn: [
      { site: "forum.example", sign: "cookie" },
      { site: "shop.example", sign: "password" },
    ],
    vetoes: { "wiki.office.example": "private_address", "tickets.example": "incompatible" },
  },
  browsing: {
    saved: 410 * MB,
    total: 1250 * MB,
    reasons: [
      { reason: "origin", explanation: null, bytes: 380 * MB },
      { reason: "signed_in", explanation: null, bytes: 240 * MB },
      {
        reason: "passed-through",
        explanation: "Pages and their calls pass through, and are never kept.",
        bytes: 130 * MB,
      },
      { reason: "never", explanation: null, bytes: 90 * MB },
    ],
  },
  "members.list": {
    members: [
      { id: STATUS.node_id, name: "lab-1", standing: "founder", live: true },
      { ...brief(named[0]), standing: "keeper", live: true },
      ...WAITING.map((one) => ({ ...one, standing: "waiting", live: true })),
      ...named.slice(1, 4).map((one) => ({ ...brief(one), standing: "approved", live: true })),
      { id: idOf("away"), name: "library", standing: "approved", live: false },
      { id: idOf("gone"), name: null, standing: "removed", live: false },
    ],
    total: 10,
  },
  "group.code": { code: "7K2MQ-X9D4T-HB6RW-3NZ8F-5CJ1V-PGA40" },
  "group.create": { code: "7K2MQ-X9D4T-HB6RW-3NZ8F-5CJ1V-PGA40" },
};

/**
 * Opens a page of the extension in Chromium, cut off from its background script.
 * In the page, `show(view)` brings another view, and `asked` lists what it has sent.
 * @param answers laid over ANSWERS; `{error}` makes a refusal
 */
export async function openWithSample(browser, file, view, answers = {}) {
  const page = await browser.driver.newPage();
  const standIn = (first, results) => {
    window.asked = [];
    chrome.runtime.sendMessage = async (message) => {
      window.asked.push(message);
      const result = results[message.type] ?? {};
      return result.error ? result : { result };
    };
    const addListener = (show) => {
      window.show = show;
      queueMicrotask(() => show(first));
    };
    chrome.runtime.connect = () => ({
      onMessage: { addListener },
      onDisconnect: { addListener() {} },
    });
  };
  await page.evaluateOnNewDocument(standIn, view, { ...ANSWERS, ...answers });
  await page.goto(await browser.inExtension((name) => chrome.runtime.getURL(name), file));
  return page;
}
