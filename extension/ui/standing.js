// Cards about approval: for a member who lacks it, and for a keeper who can give it.

/** @import {Status} from "../shared/types.js" */
import { plural, t } from "../shared/i18n.js";
import { labelOf, waitingCount } from "../shared/members.js";
import { h } from "./dom.js";
import { approveButton, fingerprintOf, memberName } from "./member.js";

const MOST_KEEPERS = 3;

/**
 * Tells a member that is waiting or removed so, and what still works.
 * @param {Status} status
 */
export function standingCard({ members, node_id }) {
  if (members?.standing === "removed")
    return h(
      "div.callout.warn",
      { "data-standing": "removed" },
      h("strong", {}, t("shut_out_title")),
      h("p", {}, t("shut_out_text")),
    );
  if (members?.standing !== "waiting") return null;
  const keepers = members.keepers.slice(0, MOST_KEEPERS).map(labelOf);
  const anyOf = new Intl.ListFormat(t("language"), { type: "disjunction" });
  return h(
    members.closed ? "div.callout.warn" : "div.callout",
    { "data-standing": "waiting" },
    h("strong", {}, t("newcomer_title")),
    h("p", {}, t("newcomer_ask", anyOf.format(keepers) || t("newcomer_any_keeper"))),
    fingerprintOf(node_id ?? ""),
    h("p.muted", {}, t(members.closed ? "newcomer_closed" : "newcomer_open")),
  );
}

/**
 * Shows a keeper who is waiting.
 * @param {Status} status
 * @param {number} most how many there is room for
 */
export function waitingCard(status, most) {
  const count = waitingCount(status);
  if (count === 0) return null;
  const shown = status.members?.waiting.slice(0, most) ?? [];
  return h(
    "div.callout.request",
    { id: "waiting" },
    h("strong", {}, plural("waiting_title", count)),
    h("p.muted", {}, t("waiting_text")),
    ...shown.map((member) =>
      h(
        "div.item",
        {},
        h("div", {}, memberName(member), fingerprintOf(member.id)),
        approveButton(member, "primary"),
      ),
    ),
    count > shown.length && h("p.muted", {}, plural("waiting_more", count - shown.length)),
    h("div.outcome", { role: "status" }),
  );
}
