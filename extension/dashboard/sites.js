/** @import {Status, Suggestion} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { actionButton, onAction } from "../ui/actions.js";
import { ask } from "../ui/agent.js";
import { byId, fill, h, inputById } from "../ui/dom.js";
import { suggestionRow } from "../ui/parts.js";
import { reachCards } from "./exceptions.js";
import { groupSitesCard } from "./group-sites.js";

/** @param {() => void} redraw */
export function sitesPanel(redraw) {
  const showGroupSites = groupSitesCard();
  const showReach = reachCards(redraw);
  onAction("add-site", async () => {
    const { site } = await ask("sites.add", { site: inputById("site").value });
    inputById("site").value = "";
    return t("site_added", site);
  });
  onAction("forget", () => ask("suggestions.forget").then(redraw));
  return async (/** @type {Status} */ status) => {
    const locked = status.locked.includes("sites");
    byId("site-fields").toggleAttribute("disabled", locked);
    fill(
      "site-list",
      ...status.sites
        .toSorted()
        .map((site) => siteRow(site, status.direct_hosts.includes(site), locked)),
    );
    showGroupSites(status);
    await showReach(status);
    /** @type {Suggestion[]} */
    const suggestions = locked ? [] : await ask("suggestions");
    byId("forget").hidden = suggestions.length === 0;
    fill(
      "suggestions",
      ...suggestions.map(suggestionRow),
      suggestions.length === 0 && h("p.empty", {}, t("suggestions_empty")),
    );
  };
}

/**
 * @param {string} site
 * @param {boolean} direct
 * @param {boolean} locked
 */
function siteRow(site, direct, locked) {
  const remove = async () => {
    await ask("sites.remove", { site });
    inputById("site").focus({ preventScroll: true });
    return t("site_removed", site);
  };
  return h(
    "li.spread",
    {},
    h("span.host", {}, site, direct && h("span.badge", {}, t("site_direct"))),
    !locked &&
      actionButton(t("remove"), site, remove, {
        class: "quiet",
        "aria-label": t("remove_named", site),
      }),
  );
}
