/** @import {Status} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { actionButton, confirmed, onAction } from "../ui/actions.js";
import { ask } from "../ui/agent.js";
import { byId, fill, h } from "../ui/dom.js";
import { codeBox } from "../ui/parts.js";
import { ring } from "./ring.js";
import { table } from "./table.js";

export function groupPanel() {
  /** @type {string | null} */
  let group = null;
  onAction("show-code", async () => fill("invitation", codeBox((await ask("group.code")).code)));
  onAction("new-code", async () => {
    if (await confirmed("new_code")) fill("invitation", codeBox((await ask("group.create")).code));
  });
  onAction("leave", async () => (await confirmed("leave")) && ask("group.leave"));
  return (/** @type {Status} */ status) => {
    if (status.group !== group) fill("invitation");
    group = status.group;
    byId("no-group").hidden = Boolean(group);
    byId("in-group").hidden = !group;
    byId("membership").toggleAttribute("disabled", status.locked.includes("group"));
    fill("ring", ...(group ? ring(status) : []));
    fill("members", members(status));
  };
}

/** @param {Status} status */
function members({ peers, blocked }) {
  const live = peers
    .filter(({ id }) => !blocked.some((member) => member.id === id))
    .sort((a, b) => a.id.localeCompare(b.id))
    .map(({ id, host, round_trip_ms: time }) => [
      shortId(id),
      host,
      time == null ? "" : t("milliseconds", time < 1 ? "<1" : Math.round(time)),
      memberButton("block", id),
    ]);
  const shunned = blocked.map(({ id, caught }) => [
    shortId(id),
    h("span.error", {}, t(caught ? "member_caught" : "member_blocked")),
    "",
    memberButton("unblock", id),
  ]);
  const columns = [
    "column_member",
    "column_address.host",
    "column_round_trip.number",
    "column_action.untitled.number",
  ];
  return table(columns, [...live, ...shunned], "advice_alone");
}

/** @param {string} id */
function shortId(id) {
  return h("code", { title: id }, id.slice(0, 8));
}

/**
 * @param {"block" | "unblock"} action
 * @param {string} node
 */
function memberButton(action, node) {
  const attributes = { class: "quiet", "aria-label": t(`${action}_named`, node.slice(0, 8)) };
  return actionButton(t(action), node, () => ask(`peers.${action}`, { node }), attributes);
}
