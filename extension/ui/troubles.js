/** @import {Trouble, View} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { noticesOf, troublesOf } from "../shared/state.js";
import { actionButton } from "./actions.js";
import { ask, openPage } from "./agent.js";
import { h } from "./dom.js";

/** @type {Record<string, () => Promise<unknown>>} */
const ACTIONS = {
  setup: () => openPage("welcome"),
  trust: () => ask("trust"),
  retry: () => ask("retry"),
  allow: () => chrome.permissions.request({ origins: ["<all_urls>"] }).then(() => ask("retry")),
};

/** @type {Record<string, string>} the troubles that a click may cure */
const CURES = {
  missing: "setup",
  untrusted: "trust",
  stopped: "retry",
  unreachable: "retry",
  no_access: "allow",
};

/**
 * A card for each trouble and notice.
 * @param {View} view
 */
export function troubleCards(view) {
  return [
    ...troublesOf(view).map(troubleCard),
    ...noticesOf(view).map(noticeCard),
    ...(view.cacheCleared ? [clearOffer()] : []),
  ];
}

/**
 * One sentence, its remedy, and a button where one helps.
 * @param {Trouble} trouble
 */
export function troubleCard({ code, detail }) {
  const sentence = t(`trouble_${code}`);
  const cure = CURES[code];
  return h(
    "div.callout.bad",
    { role: "alert", "data-trouble": code },
    h("strong", {}, sentence || detail || t("state_trouble")),
    h("p", {}, t(`remedy_${code}`) || t("remedy_other")),
    sentence && detail && h("p.detail", {}, detail),
    cure && actionButton(t(`action_${cure}`), cure, ACTIONS[cure], { class: "primary" }),
    h("div.outcome", { role: "status" }),
  );
}

function clearOffer() {
  return h(
    "div.callout.warn",
    { "data-notice": "cleared" },
    h("strong", {}, t("notice_cleared")),
    h("p", {}, t("remedy_cleared")),
    h(
      "div.row",
      {},
      actionButton(t("action_clear"), "clear", () => ask("cache.clear"), { class: "primary" }),
      actionButton(t("action_keep"), "keep", () => ask("cleared.dismiss")),
    ),
    h("div.outcome", { role: "status" }),
  );
}

/** @param {Trouble} notice */
function noticeCard({ code, detail = "", remedy = code }) {
  return h(
    "div.callout.warn",
    { "data-notice": code },
    h("strong", {}, t(`notice_${code}`, detail)),
    h("p", {}, t(`remedy_${remedy}`)),
  );
}
