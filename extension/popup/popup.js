/** @import {SiteReport, Status, TabReport, View} from "../shared/types.js" */
import { plural, t } from "../shared/i18n.js";
import { isShutOut, waitingCount } from "../shared/members.js";
import { stateOf } from "../shared/state.js";
import { actionButton, onAction } from "../ui/actions.js";
import { ask, openPage, watch } from "../ui/agent.js";
import { fill, h, localise } from "../ui/dom.js";
import { saved, size } from "../ui/format.js";
import { offerCards } from "../ui/offers.js";
import { legend, masthead, sourceBar, suggestionRow } from "../ui/parts.js";
import { standingCard, waitingCard } from "../ui/standing.js";
import { troubleCards } from "../ui/troubles.js";
import { siteSummary } from "./site.js";

const MOST_ITEMS = 2;

localise();
onAction("dashboard", () => openPage("dashboard"));
onAction("setup", () => openPage("welcome"));
const showMasthead = masthead();
let views = 0;

watch(async (view) => {
  const turn = ++views;
  const status = view.enabled ? view.status : null;
  showMasthead(view);
  fill("callouts", ...troubleCards(view), advice(view));
  fill("group-news", ...(status ? groupNews(status, view.declined ?? []) : []));
  fill("figures", ...(status ? figures(status) : []));
  const [report, site] = view.steering ? await tabReports() : [];
  if (turn !== views) return;
  fill("site", ...(site?.verdict && status ? siteSummary(site, status) : []));
  fill("tab", ...(report ? tabSummary(report) : []));
  const offer = !status?.locked.includes("sites") && report?.suggestion;
  fill("suggestion", offer && h("h2", {}, t("suggestion_title")), offer && suggestionRow(offer));
});

/** @param {View} view */
function advice(view) {
  const state = stateOf(view);
  if (state === "on" || state === "trouble") return null;
  // The cards about approval explain these cases better.
  if (state === "alone" && view.status && (isShutOut(view.status) || waitingCount(view.status) > 0))
    return null;
  const key = state === "alone" && !view.status?.group ? "no_group" : state;
  const join =
    key === "no_group" &&
    actionButton(t("action_group"), "group", () => openPage("welcome"), { class: "primary" });
  return h("div.callout", {}, h("p", {}, t(`advice_${key}`)), join);
}

/**
 * There is room for one offer at a time.
 * @param {Status} status
 * @param {string[]} declined
 */
function groupNews(status, declined) {
  const [offer] = offerCards(status, declined, MOST_ITEMS);
  return [waitingCard(status, MOST_ITEMS), standingCard(status), offer];
}

/** @param {Status} status */
function figures({ bytes, peers }) {
  return [
    h(
      "div.figure",
      {},
      h("dt", {}, t("figure_saved")),
      h("dd.value", { id: "saved" }, size(saved(bytes))),
    ),
    h(
      "div.figure",
      {},
      h("dt", {}, t("figure_peers")),
      h("dd.value", { id: "peers" }, peers.length.toLocaleString()),
    ),
  ];
}

/** @returns {Promise<[TabReport | null, SiteReport | null]>} null if the agent went away meanwhile, which the next view shows */
async function tabReports() {
  const [tab] = await chrome.tabs.query({ active: true, currentWindow: true });
  return Promise.all([
    ask("tab", { tabId: tab?.id }).catch(() => null),
    ask("site", { url: tab?.url }).catch(() => null),
  ]);
}

/** @param {TabReport} report */
function tabSummary({ files, peerFiles, bytes }) {
  const title = h("h2", {}, t("tab_title"));
  if (files === 0) return [title, h("p", {}, t("tab_nothing"))];
  return [
    title,
    h("b", {}, plural("tab_files", files, peerFiles.toLocaleString())),
    sourceBar(bytes),
    legend(bytes),
  ];
}
