/** @import {Status} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { confirmed, perform } from "./actions.js";
import { ask } from "./agent.js";
import { byId, fill, h } from "./dom.js";

export const REACHES = ["listed", "public"];

/** Builds the choice of reach inside `#reaches`, and returns what draws it. Nothing is ticked until somebody has chosen. */
export function reachChoice() {
  const group = /** @type {HTMLFieldSetElement} */ (byId("reaches"));
  let current = "";
  const radios = REACHES.map((value) => {
    const radio = /** @type {HTMLInputElement} */ (
      h("input", { type: "radio", name: "reach", value })
    );
    const points = value === "public" ? ["saves", "agent", "members"] : ["saves", "agent"];
    group.append(
      h(
        "label.choice",
        {},
        radio,
        h("b", {}, t(`reach_${value}`), h("span", { id: `reach-${value}-badge` })),
        ...points.map((point) => h("span.muted", {}, t(`reach_${value}_${point}`))),
      ),
    );
    return radio;
  });
  const showCurrent = () => {
    for (const radio of radios) radio.checked = radio.value === current;
  };
  group.addEventListener("change", async () => {
    if (group.ariaBusy) return;
    const value = radios.find((radio) => radio.checked)?.value ?? current;
    await perform(group, async () => {
      if (value === "public" && !(await confirmed("widen", "primary"))) return null;
      await ask("settings.set", { key: "sites.reach", value });
      current = value;
      return t("saved");
    });
    showCurrent();
  });
  return (/** @type {Status} */ status) => {
    current = (status.reach_chosen && status.reach) || "";
    group.disabled = status.locked.includes("sites.reach");
    for (const value of REACHES) {
      const advised = value === status.members?.recommended.reach;
      fill(`reach-${value}-badge`, advised && h("span.badge", {}, t("recommended_by_keeper")));
    }
    if (!group.ariaBusy) showCurrent();
  };
}
