/** @import {View} from "../shared/types.js" */
import { plural, t } from "../shared/i18n.js";
import { waitingCount } from "../shared/members.js";
import { iconOf, stateOf, troublesOf } from "../shared/state.js";

let shownLook = "";
let shownBadge = "";

/**
 * Shows the state as the toolbar's icon, badge and tooltip.
 * @param {View} view
 */
export function showInToolbar(view) {
  const waiting = view.enabled ? waitingCount(view.status) : 0;
  const badge = view.cacheCleared ? "?" : waiting > 99 ? "99+" : String(waiting || "");
  if (badge !== shownBadge) {
    shownBadge = badge;
    void chrome.action.setBadgeText({ text: badge });
  }
  const state = stateOf(view);
  const [trouble] = troublesOf(view);
  const title = t(
    "toolbar_title",
    (trouble && t(`trouble_${trouble.code}`)) ||
      (waiting > 0 && plural("waiting_title", waiting)) ||
      t(`state_${state}`),
  );
  if (`${state} ${title}` === shownLook) return;
  shownLook = `${state} ${title}`;
  const icon = iconOf(state);
  void chrome.action.setIcon({
    path: { 16: `/icons/${icon}-16.png`, 32: `/icons/${icon}-32.png` },
  });
  void chrome.action.setTitle({ title });
}
