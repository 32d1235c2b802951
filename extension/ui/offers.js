// What the group's keepers offer. Nothing here is applied without a click.

/** @import {Offer, Status} from "../shared/types.js" */
import { plural, t } from "../shared/i18n.js";
import { keyOf, offersOf } from "../shared/members.js";
import { actionButton } from "./actions.js";
import { ask, openPage } from "./agent.js";
import { h } from "./dom.js";

/**
 * A card for the offered sites, and one for each recommendation.
 * @param {Status} status
 * @param {string[]} declined
 * @param {number} most how many sites there is room for
 */
export function offerCards(status, declined, most) {
  const offers = offersOf(status, declined);
  const sites = offers.filter(({ setting }) => setting === "sites");
  return [
    ...(sites.length > 0 ? [sitesCard(sites, most)] : []),
    ...offers.filter(({ setting }) => setting !== "sites").flatMap(recommendationCard),
  ];
}

/**
 * @param {string} site
 * @param {"primary" | "quiet"} look
 */
export function acceptButton(site, look) {
  const accept = async () => t("site_added", (await ask("sites.add", { site })).site);
  return actionButton(t("add"), `accept ${site}`, accept, {
    class: look,
    "aria-label": t("add_named", site),
  });
}

/**
 * @param {Offer[]} offers
 * @param {number} most
 */
function sitesCard(offers, most) {
  return h(
    "div.callout.request",
    { "data-offer": "sites" },
    h("strong", {}, plural("offer_sites", offers.length)),
    h("p.muted", {}, t("offer_sites_text")),
    ...offers
      .slice(0, most)
      .map(({ value }) =>
        h("div.item", {}, h("b.host", {}, value), acceptButton(value, "primary")),
      ),
    offers.length > most && h("p.muted", {}, plural("offer_more", offers.length - most)),
    declineButton(offers, "quiet"),
    h("div.outcome", { role: "status" }),
  );
}

/** @param {Offer} offer */
function recommendationCard(offer) {
  const { setting, value } = offer;
  const isReach = setting === "sites.reach";
  const name = t(isReach ? `reach_${value}` : `mode_${value}`);
  // A newer agent may know choices that this extension cannot explain.
  if (!name) return [];
  // A wider reach is chosen only where all that it means is spelled out.
  const widens = isReach && value !== "listed";
  const take = () =>
    widens ? openPage("welcome", "#step-reach") : ask("settings.set", { key: setting, value });
  return h(
    "div.callout.request",
    { "data-offer": setting },
    h("strong", {}, t("offer_setting", name)),
    h("p", {}, t(isReach ? `reach_${value}_saves` : `mode_${value}_text`)),
    value === "witnessed" && h("p.muted", {}, t("mode_witnessed_rests")),
    h(
      "div.row",
      {},
      actionButton(t(widens ? "offer_read" : "offer_take"), `take ${setting}`, take, {
        class: "primary",
      }),
      declineButton([offer]),
    ),
    h("div.outcome", { role: "status" }),
  );
}

/**
 * @param {Offer[]} offers all for one setting
 * @param {string} [look]
 */
function declineButton(offers, look) {
  const keys = offers.map(keyOf);
  const decline = () => ask("offers.decline", { keys });
  return actionButton(t("offer_decline"), `decline ${offers[0].setting}`, decline, { class: look });
}
