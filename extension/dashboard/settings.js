/** @import {Status} from "../shared/types.js" */
import { plural, t } from "../shared/i18n.js";
import { confirmed, onAction } from "../ui/actions.js";
import { ask } from "../ui/agent.js";
import { fill, inputById } from "../ui/dom.js";
import { settingField } from "../ui/fields.js";
import { exactSize, size } from "../ui/format.js";
import { modeChoice } from "../ui/modes.js";

export function settingsPanel() {
  const showMode = modeChoice();
  const showSize = settingField("size", "cache.size", "0");
  const showUpload = settingField("upload", "peers.upload_rate", "0");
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
