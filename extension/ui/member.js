// How one member is shown, on any page.

/** @import {Member} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { fingerprint, labelOf, shortId } from "../shared/members.js";
import { actionButton } from "./actions.js";
import { ask } from "./agent.js";
import { h } from "./dom.js";

/**
 * A name, with the short id that tells two of that name apart.
 * @param {Member} member
 */
export function memberName(member) {
  const { id, name } = member;
  return h(
    "span.member",
    {},
    name && h("bdi", { title: name }, name),
    h("code", { title: id }, shortId(member)),
  );
}

/** @param {string} id */
export function fingerprintOf(id) {
  return h("code.fingerprint", {}, fingerprint(id));
}

/**
 * @param {Member} member
 * @param {"primary" | "quiet"} look
 */
export function approveButton(member, look) {
  const approve = async () => {
    await ask("peers.approve", { node: member.id });
    return t("approve_done", labelOf(member));
  };
  return actionButton(t("approve"), `approve ${member.id}`, approve, {
    class: look,
    "aria-label": t("approve_named", labelOf(member)),
  });
}
