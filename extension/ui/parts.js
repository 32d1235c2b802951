// Pieces that more than one page shows.

/** @import {Bytes, Source, Status, Suggestion, View} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { iconOf, stateOf } from "../shared/state.js";
import { actionButton } from "./actions.js";
import { ask } from "./agent.js";
import { byId, fill, h, inputById } from "./dom.js";
import { size, total } from "./format.js";

/** @type {Source[]} */
export const SOURCES = ["peer", "local", "origin"];

/** Makes `#switch` work, and returns what draws it with `#logo` and `#state`. */
export function masthead() {
  const toggle = inputById("switch");
  toggle.addEventListener("change", () => ask("switch", { enabled: toggle.checked }));
  return (/** @type {View} */ view) => {
    const state = stateOf(view);
    toggle.checked = view.enabled;
    toggle.ariaChecked = String(view.enabled);
    document.body.dataset.state = state;
    byId("logo").setAttribute("src", `/icons/${iconOf(state)}.svg`);
    fill("state", t(`state_${state}`));
  };
}

/**
 * A bar split by where bytes came from.
 * @param {Bytes} bytes
 * @param {number} [whole] the size that fills the bar
 */
export function sourceBar(bytes, whole = total(bytes)) {
  const label = SOURCES.map((source) => `${t(`source_${source}`)} ${size(bytes[source])}`).join(
    ", ",
  );
  const segments = SOURCES.filter((source) => bytes[source] > 0).map((source) => {
    const segment = h(`span.${source}`);
    segment.style.width = `${((100 * bytes[source]) / whole).toFixed(1)}%`;
    return segment;
  });
  return h("div.bar", { role: "img", "aria-label": label }, ...segments);
}

/** @param {Bytes} [bytes] figures to show beside the names */
export function legend(bytes) {
  const items = SOURCES.map((source) =>
    h(
      "li",
      {},
      h(`span.key.${source}`, {}, t(`source_${source}`)),
      bytes && h("b", {}, size(bytes[source])),
    ),
  );
  return h("ul.legend", {}, ...items);
}

/**
 * An offer to list a site.
 * @param {Suggestion} suggestion
 */
export function suggestionRow({ host, bytes, cookies }) {
  const add = () => ask("sites.add", { site: host });
  return h(
    "div.suggestion",
    { "data-host": host },
    h("div", {}, h("b.host", {}, host), h("p.muted", {}, t("suggestion_bytes", size(bytes)))),
    actionButton(t("add"), `add ${host}`, add, { "aria-label": t("add_named", host) }),
    cookies && h("p.caution", {}, t("suggestion_cookies")),
    h("div.outcome", { role: "status" }),
  );
}

/**
 * Shows the notes marked `data-lock` for what an administrator has locked.
 * @param {Status} status
 */
export function showLocks({ locked }) {
  for (const note of document.querySelectorAll("[data-lock]")) {
    note.toggleAttribute("hidden", !locked.includes(note.getAttribute("data-lock") ?? ""));
  }
}

/**
 * A group's code, with a button that copies it.
 * @param {string} code
 */
export function codeBox(code) {
  const copy = async () => {
    await navigator.clipboard.writeText(code);
    return t("copied");
  };
  return h(
    "div.stack",
    {},
    h(
      "div.code-box",
      {},
      h("code", { id: "group-code" }, code),
      actionButton(t("copy"), "copy", copy, { class: "primary" }),
    ),
    h("p.muted", {}, t("code_text")),
    h("div.outcome", { role: "status" }),
  );
}
