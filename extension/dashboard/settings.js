/** @import {Status} from "../shared/types.js" */
import { plural, t } from "../shared/i18n.js";
import { confirmed, onAction } from "../ui/actions.js";
import { ask } from "../ui/agent.js";
import { fill, inputById } from "../ui/dom.js";
import { exactSize, size } from "../ui/format.js";
import { modeChoice } from "../ui/parts.js";

export function settingsPanel() {
  const showMode = modeChoice();
  const showSize = sizeField("size", "cache.size");
  const showUpload = sizeField("upload", "peers.upload_rate");
  onAction("purge-form", async () => {
    const { removed } = await ask("cache.purge", {
      url: inputById("purge-url").value.trim(),
      group: inputById("purge-group").checked,
    });
    return removed > 0 ? plural("removed", removed) : t("purge_nothing");
  });
  onAction(
    "clear",
    async () => (await confirmed("clear")) && plural("removed", (await ask("cache.clear")).removed),
  );
  return (/** @type {Status} */ status) => {
    showMode(status);
    showSize(status, exactSize(status.cache.size));
    showUpload(status, status.upload_rate > 0 ? exactSize(status.upload_rate) : "");
    fill("cache-use", plural("cache_use", status.cache.objects, size(status.cache.used)));
  };
}

/**
 * Makes the field `#ID` and its form edit a setting, and returns what draws it.
 * @param {string} id
 * @param {string} key
 */
function sizeField(id, key) {
  const input = inputById(id);
  onAction(`${id}-form`, async () => {
    await ask("settings.set", { key, value: input.value.trim() || "0" });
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
