/** @import {Status} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { onAction } from "./actions.js";
import { ask } from "./agent.js";
import { inputById } from "./dom.js";

/**
 * Makes the field `#ID` and its form `#ID-form` edit a setting, and returns what draws it.
 * @param {string} id
 * @param {string} key
 * @param {string} [empty] the value that an empty field stands for
 */
export function settingField(id, key, empty = "") {
  const input = inputById(id);
  onAction(`${id}-form`, async () => {
    await ask("settings.set", { key, value: input.value.trim() || empty });
    return t("saved");
  });
  return (/** @type {Status} */ status, /** @type {string} */ value) => {
    input.closest("fieldset")?.toggleAttribute("disabled", status.locked.includes(key));
    // What the user is typing stays until the setting itself changes.
    if (input.defaultValue === value) return;
    input.defaultValue = value;
    input.value = value;
  };
}
