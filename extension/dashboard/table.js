/** @import {Child} from "../ui/dom.js" */
import { t } from "../shared/i18n.js";
import { h } from "../ui/dom.js";

/**
 * A table, or a sentence if it has no rows.
 * @param {string[]} columns each a text's key, with optional classes for its cells: "column_size.number"
 * @param {Child[][]} rows
 * @param {string} emptyKey
 */
export function table(columns, rows, emptyKey) {
  if (rows.length === 0) return h("p.empty", {}, t(emptyKey));
  const parts = columns.map((column) => column.split("."));
  /** @type {(tag: string, index: number, content: Child) => HTMLElement} */
  const cell = (tag, index, content) => h([tag, ...parts[index].slice(1)].join("."), {}, content);
  const heads = parts.map(([key, ...classes], index) =>
    cell("th", index, h("span", { class: classes.includes("untitled") && "unseen" }, t(key))),
  );
  const body = rows.map((row) =>
    h("tr", {}, ...row.map((content, index) => cell("td", index, content))),
  );
  return h("table", {}, h("thead", {}, h("tr", {}, ...heads)), h("tbody", {}, ...body));
}
