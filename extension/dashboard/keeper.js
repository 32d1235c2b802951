/** @import {Status} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { keeps } from "../shared/members.js";
import { confirmed, onAction, perform } from "../ui/actions.js";
import { ask } from "../ui/agent.js";
import { byId, fill, h } from "../ui/dom.js";
import { MODES } from "../ui/modes.js";
import { REACHES } from "../ui/reach.js";

/** What a keeper decides for the group: who may come in, and what to recommend. Returns what draws it. */
export function keeperCard() {
  onAction(
    "close-group",
    async () => (await confirmed("close_group", "primary")) && ask("group.close"),
  );
  onAction("open-group", () => ask("group.open"));
  const showReach = recommendation("reach", REACHES);
  const showMode = recommendation("mode", MODES);

  return (/** @type {Status} */ { members }) => {
    byId("keeper-card").hidden = !keeps(members?.standing);
    if (!members) return;
    fill("admission", t(members.closed ? "admission_closed" : "admission_open"));
    byId("close-group").hidden = members.closed;
    byId("open-group").hidden = !members.closed;
    showReach(members.recommended.reach);
    showMode(members.recommended.mode);
  };
}

/**
 * Makes `#recommend-FIELD` set one recommendation, and returns what draws it.
 * @param {"reach" | "mode"} field
 * @param {string[]} values
 */
function recommendation(field, values) {
  const select = /** @type {HTMLSelectElement} */ (byId(`recommend-${field}`));
  const choices = ["", ...values];
  let current = 0;
  select.append(
    h("option", {}, t("recommend_nothing")),
    ...values.map((value) => h("option", {}, t(`${field}_${value}`))),
  );
  select.addEventListener("change", async () => {
    if (select.ariaBusy) return;
    await perform(select, async () => {
      // Arrow keys can move the choice on while an earlier one is being saved.
      for (let sent; sent !== select.selectedIndex; ) {
        sent = select.selectedIndex;
        await ask("group.recommend", { [field]: choices[sent] });
        current = sent;
      }
      return t("saved");
    });
    select.selectedIndex = current;
  });
  return (/** @type {string | null} */ value) => {
    // Setting it again would disturb a list that is open.
    if (choices[current] === (value ?? "")) return;
    current = choices.indexOf(value ?? "");
    if (!select.ariaBusy) select.selectedIndex = current;
  };
}
