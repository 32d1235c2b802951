/** @import {Status} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { advisedMode, knowsMembers } from "../shared/members.js";
import { perform } from "./actions.js";
import { ask } from "./agent.js";
import { byId, fill, h } from "./dom.js";

export const MODES = ["group", "witnessed", "guarded", "strict"];

/** Builds the choice of verification mode inside `#modes`, and returns what draws it. */
export function modeChoice() {
  const group = /** @type {HTMLFieldSetElement} */ (byId("modes"));
  let current = "";
  const radios = MODES.map((mode) => {
    const radio = /** @type {HTMLInputElement} */ (
      h("input", { type: "radio", name: "mode", value: mode })
    );
    group.append(
      h(
        "label.choice",
        { id: `mode-${mode}` },
        radio,
        h("b", {}, t(`mode_${mode}`), h("span", { id: `mode-${mode}-badge` })),
        h("span.muted", {}, t(`mode_${mode}_text`)),
        mode === "witnessed" && h("span.muted", { id: "witnessed-note" }),
      ),
    );
    return radio;
  });
  const chosen = () => radios.find((radio) => radio.checked)?.value;
  const showCurrent = () => {
    for (const radio of radios) radio.checked = radio.value === current;
  };
  group.addEventListener("change", async () => {
    if (group.ariaBusy) return;
    await perform(group, async () => {
      // Arrow keys can move the choice on while an earlier one is being saved.
      for (let value = chosen(), sent; value !== sent; value = chosen()) {
        await ask("settings.set", { key: "verify.mode", value });
        sent = value;
        current = value ?? current;
      }
      return t("saved");
    });
    showCurrent();
  });
  return (/** @type {Status} */ status) => {
    current = status.verify_mode;
    group.disabled = status.locked.includes("verify.mode");
    showAdvice(status);
    if (!group.ariaBusy) showCurrent();
  };
}

/** @param {Status} status */
function showAdvice(status) {
  byId("mode-witnessed").hidden = !knowsMembers(status);
  fill(
    "witnessed-note",
    t(status.members?.has_keeper ? "mode_witnessed_rests" : "mode_witnessed_no_keeper"),
  );
  for (const mode of MODES) {
    const advice =
      mode === status.members?.recommended.mode
        ? t("recommended_by_keeper")
        : mode === advisedMode(status) && t("recommended");
    fill(`mode-${mode}-badge`, advice && h("span.badge", {}, advice));
  }
}
