/** @import {Status} from "../shared/types.js" */
import { watch } from "../ui/agent.js";
import { byId, fill, localise } from "../ui/dom.js";
import { offerCards } from "../ui/offers.js";
import { masthead, showLocks } from "../ui/parts.js";
import { standingCard, waitingCard } from "../ui/standing.js";
import { troubleCards } from "../ui/troubles.js";
import { groupPanel } from "./group.js";
import { overviewPanel } from "./overview.js";
import { requestsPanel } from "./requests.js";
import { settingsPanel } from "./settings.js";
import { sitesPanel } from "./sites.js";

/** Requests without a body, and other browsers' suggestions, change no status. */
const REFRESH_MS = 5_000;
const MOST_ITEMS = 4;

localise();
const showMasthead = masthead();

/** @type {Map<string, (status: Status) => void | Promise<void>>} */
const panels = new Map([
  ["overview", overviewPanel(draw)],
  ["group", groupPanel(draw)],
  ["requests", requestsPanel(draw)],
  ["sites", sitesPanel(draw)],
  ["settings", settingsPanel()],
]);

/** @type {Status | null} */
let status = null;

watch((view) => {
  status = view.status;
  showMasthead(view);
  fill(
    "callouts",
    ...troubleCards(view.enabled ? view : { ...view, enabled: view.trouble !== null }),
  );
  fill(
    "group-news",
    ...(status
      ? [
          standingCard(status),
          waitingCard(status, MOST_ITEMS),
          ...offerCards(status, view.declined ?? [], MOST_ITEMS),
        ]
      : []),
  );
  byId("unavailable").hidden = status !== null;
  void draw();
});
addEventListener("hashchange", draw);
document.addEventListener("visibilitychange", draw);
setInterval(() => document.hidden || draw(), REFRESH_MS);

async function draw() {
  const name = panels.has(location.hash.slice(1)) ? location.hash.slice(1) : "overview";
  for (const link of document.querySelectorAll("nav a"))
    link.ariaCurrent = link.getAttribute("href") === `#${name}` ? "page" : null;
  for (const panel of document.querySelectorAll("[data-panel]")) {
    panel.toggleAttribute("hidden", !status || panel.getAttribute("data-panel") !== name);
  }
  byId("group-news").hidden = name !== "overview" && name !== "group";
  if (!status) return;
  showLocks(status);
  try {
    await panels.get(name)?.(status);
  } catch (failure) {
    // The agent went away in mid-request. The next view says so, and the panel keeps what it had.
    console.warn(failure);
  }
}
