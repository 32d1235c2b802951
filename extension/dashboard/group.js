/** @import {Status} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { keeps, knowsMembers } from "../shared/members.js";
import { confirmed, onAction } from "../ui/actions.js";
import { ask } from "../ui/agent.js";
import { byId, fill } from "../ui/dom.js";
import { settingField } from "../ui/fields.js";
import { fingerprintOf } from "../ui/member.js";
import { codeBox } from "../ui/parts.js";
import { keeperCard } from "./keeper.js";
import { membersCard } from "./members.js";
import { ring } from "./ring.js";

/** @param {() => void} redraw */
export function groupPanel(redraw) {
  const showName = settingField("own-name", "peers.name");
  const showKeeper = keeperCard();
  const showMembers = membersCard(redraw);
  /** @type {Status | null} */
  let shown = null;
  /** Asks before this computer leaves its group, which a keeper may leave without one. */
  const mayLeave = (/** @type {string} */ key) =>
    confirmed(key, "danger", keeps(shown?.members?.standing) ? t("leave_as_keeper") : "");

  onAction("show-code", async () => fill("invitation", codeBox((await ask("group.code")).code)));
  onAction("new-code", async () => {
    if (await mayLeave("new_code")) fill("invitation", codeBox((await ask("group.create")).code));
  });
  onAction("leave", async () => (await mayLeave("leave")) && ask("group.leave"));

  return async (/** @type {Status} */ status) => {
    const { group, members } = status;
    if (group !== shown?.group) fill("invitation");
    shown = status;
    byId("no-group").hidden = Boolean(group);
    byId("in-group").hidden = !group;
    if (!group) return;
    byId("no-keeper").hidden = !members || members.has_keeper;
    byId("own-name-form").hidden = !knowsMembers(status);
    showName(status, status.name ?? "");
    fill("own-fingerprint", fingerprintOf(status.node_id ?? ""));
    showKeeper(status);
    fill("membership-text", t(invitationKey(status)));
    byId("show-code").hidden = members?.standing === "removed";
    byId("membership").toggleAttribute("disabled", status.locked.includes("group"));
    fill("ring", ...ring(status));
    await showMembers(status);
  };
}

/** @param {Status} status */
function invitationKey({ members }) {
  if (members?.standing === "removed") return "membership_text_removed";
  return members?.closed ? "membership_text_closed" : "membership_text";
}
