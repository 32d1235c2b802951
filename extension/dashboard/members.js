/** @import {Status} from "../shared/types.js" */
/** @import {MemberRow} from "./member-rows.js" */
import { t } from "../shared/i18n.js";
import { fingerprint, labelOf, powersOver } from "../shared/members.js";
import { actionButton, confirmed } from "../ui/actions.js";
import { ask } from "../ui/agent.js";
import { byId, fill, h, inputById } from "../ui/dom.js";
import { approveButton, fingerprintOf, memberName } from "../ui/member.js";
import { memberRows } from "./member-rows.js";
import { table } from "./table.js";

/** As many as `members.list` gives at once. */
const PAGE = 200;

/**
 * The table of members, with its search and its pages. Returns what draws it.
 * @param {() => void} redraw
 */
export function membersCard(redraw) {
  const search = inputById("member-search");
  let offset = 0;
  let turns = 0;
  const turnTo = (/** @type {number} */ first) => {
    offset = Math.max(0, first);
    redraw();
  };
  search.addEventListener("input", () => turnTo(0));
  byId("members-back").addEventListener("click", () => turnTo(offset - PAGE));
  byId("members-next").addEventListener("click", () => turnTo(offset + PAGE));

  return async (/** @type {Status} */ status) => {
    const turn = ++turns;
    const hasRoster = Boolean(status.members?.has_keeper);
    const query = hasRoster ? search.value.trim() : "";
    const { members, total } = hasRoster
      ? await ask("members.list", { query, offset })
      : { members: [], total: 0 };
    if (turn !== turns) return;
    if (offset > 0 && offset >= total) return turnTo(0);

    search.hidden = !hasRoster;
    fill("members-title", t(hasRoster ? "roster_title" : "members_title"));
    byId("members-pages").hidden = total <= PAGE;
    byId("members-back").toggleAttribute("disabled", offset === 0);
    byId("members-next").toggleAttribute("disabled", offset + PAGE >= total);
    const range = [offset + 1, offset + members.length, total];
    fill("members-range", t("members_range", ...range.map((number) => number.toLocaleString())));

    const columns = [
      "column_member",
      ...(hasRoster ? ["column_standing.nowrap"] : []),
      "column_address.nowrap",
      "column_round_trip.number",
      "column_action.untitled.number",
    ];
    const rows = memberRows(status, members, !query && total <= PAGE).map((row) => [
      h("div", {}, memberName(row), row.standing === "waiting" && fingerprintOf(row.id)),
      ...(hasRoster ? [row.standing && t(`standing_${row.standing}`)] : []),
      whereabouts(row, status),
      roundTrip(row),
      row.id !== status.node_id && h("div.actions", {}, ...buttons(row, status)),
    ]);
    fill("members", table(columns, rows, query ? "members_no_match" : "advice_alone"));
  };
}

/**
 * @param {MemberRow} row
 * @param {Status} status
 */
function whereabouts({ id, live, peer, block, standing }, { node_id }) {
  if (block) return h("span.error", {}, t(block.caught ? "member_caught" : "member_blocked"));
  if (id === node_id) return t("ring_self");
  if (standing === "removed") return "";
  return peer?.host ?? h("span.muted", {}, t(live ? "member_online" : "member_offline"));
}

/** @param {MemberRow} row */
function roundTrip({ peer, block }) {
  const time = block ? null : peer?.round_trip_ms;
  return time == null ? "" : t("milliseconds", time < 1 ? "<1" : Math.round(time));
}

/**
 * @param {MemberRow} row
 * @param {Status} status
 */
function buttons(row, { members }) {
  const powers = powersOver(members?.standing, row.standing);
  return [
    powers.includes("approve") && approveButton(row, "quiet"),
    powers.includes("appoint") && rosterButton(row, "appoint", "peers.approve", { keeper: true }),
    (row.block || row.peer) && blockButton(row),
    powers.includes("expel") && rosterButton(row, "expel", "peers.remove"),
  ];
}

/**
 * A change to the roster that asks first.
 * @param {MemberRow} row
 * @param {"appoint" | "expel"} action
 * @param {string} request
 * @param {object} [fields]
 */
function rosterButton(row, action, request, fields = {}) {
  const label = labelOf(row);
  const question = action === "expel" && row.standing === "keeper" ? "expel_keeper" : action;
  const look = action === "expel" ? "danger" : "primary";
  const work = async () => {
    if (!(await confirmed(question, look, label, fingerprint(row.id)))) return null;
    await ask(request, { node: row.id, ...fields });
    return t(`${action}_done`, label);
  };
  return actionButton(t(action), `${action} ${row.id}`, work, {
    class: "quiet",
    "aria-label": t(`${action}_named`, label),
  });
}

/** @param {MemberRow} row */
function blockButton(row) {
  const action = row.block ? "unblock" : "block";
  return actionButton(t(action), row.id, () => ask(`peers.${action}`, { node: row.id }), {
    class: "quiet",
    title: t("block_title"),
    "aria-label": t(`${action}_named`, labelOf(row)),
  });
}
