/** @import {Status} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { keeps, takesSites } from "../shared/members.js";
import { actionButton, onAction, perform } from "../ui/actions.js";
import { ask } from "../ui/agent.js";
import { byId, fill, h, inputById } from "../ui/dom.js";
import { acceptButton } from "../ui/offers.js";

/** The sites that keepers offer to every member. Returns what draws them. */
export function groupSitesCard() {
  const follow = inputById("follow");
  let following = false;
  onAction("add-group-site", async () => {
    const input = inputById("group-site");
    const { site } = await ask("group.sites.add", { site: input.value });
    input.value = "";
    return t("group_site_added", site);
  });
  follow.addEventListener("change", async () => {
    await perform(follow, async () => {
      const wanted = follow.checked;
      await ask("settings.set", { key: "sites.follow_group", value: String(wanted) });
      following = wanted;
      return t("saved");
    });
    follow.checked = following;
  });

  return (/** @type {Status} */ status) => {
    const { members, locked } = status;
    byId("group-sites-card").hidden = !members?.has_keeper || members.standing === "removed";
    if (!members) return;
    const keeper = keeps(members.standing);
    fill("group-sites-text", t(keeper ? "group_sites_text_keeper" : "group_sites_text"));
    byId("add-group-site").hidden = !keeper;
    following = Boolean(status.follow_group);
    if (!follow.ariaBusy) follow.checked = following;
    follow.disabled = locked.includes("sites.follow_group") || locked.includes("sites");
    byId("follow-locked").hidden = !follow.disabled;
    fill(
      "group-site-list",
      ...members.sites.toSorted().map((site) => siteRow(site, status)),
      members.sites.length === 0 && h("li.spread.muted", {}, t("group_sites_empty")),
    );
  };
}

/**
 * @param {string} site
 * @param {Status} status
 */
function siteRow(site, status) {
  const { members, sites } = status;
  const withdraw = async () => {
    await ask("group.sites.remove", { site });
    return t("group_site_withdrawn", site);
  };
  const offered = members?.offered_sites.includes(site) && takesSites(status);
  return h(
    "li.spread",
    {},
    h("span.host", {}, site, sites.includes(site) && h("span.badge", {}, t("group_site_taken"))),
    h(
      "div.actions",
      {},
      offered && acceptButton(site, "quiet"),
      keeps(members?.standing) &&
        actionButton(t("withdraw"), `withdraw ${site}`, withdraw, {
          class: "quiet",
          "aria-label": t("withdraw_named", site),
        }),
    ),
  );
}
