import { t } from "../shared/i18n.js";

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * Makes an element. Strings become text nodes, so no value is ever read as markup.
 * @param {string} tag a name with optional classes, such as "p.muted"
 * @param {Record<string, unknown>} [attributes] `onclick` and the like add listeners; false and null are left out
 * @param {...Child} children
 */
export function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  return dress(document.createElement(name), classes, attributes, children);
}

/**
 * As {@link h}, for SVG.
 * @param {string} tag
 * @param {Record<string, unknown>} [attributes]
 * @param {...Child} children
 */
export function svg(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  return dress(
    document.createElementNS("http://www.w3.org/2000/svg", name),
    classes,
    attributes,
    children,
  );
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {string[]} classes
 * @param {Record<string, unknown>} attributes
 * @param {Child[]} children
 */
function dress(element, classes, attributes, children) {
  if (classes.length > 0) element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function")
      element.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
    else if (value !== false && value != null)
      element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...present(children));
  return element;
}

/** @param {Child[]} children */
function present(children) {
  return /** @type {(Node | string)[]} */ (children.filter(Boolean));
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}`);
  return element;
}

/** @param {string} id */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** @type {WeakMap<Element, string>} */
const drawn = new WeakMap();

/**
 * Replaces an element's content if it differs from what was last put there. Pages redraw every second, and this keeps a
 * selection, a button's progress and the keyboard's place (found again by `data-key`).
 * @param {string} id
 * @param {...Child} children
 */
export function fill(id, ...children) {
  const target = byId(id);
  const draft = h("div", {}, ...children);
  if (drawn.get(target) === draft.innerHTML) return;
  drawn.set(target, draft.innerHTML);
  const focused = target.querySelector(":focus")?.getAttribute("data-key");
  target.replaceChildren(...draft.childNodes);
  if (focused)
    /** @type {HTMLElement | null} */ (
      target.querySelector(`[data-key="${CSS.escape(focused)}"]`)
    )?.focus();
}

/** Fills in the page's fixed text from `_locales`. An element marked `data-text` holds its key. */
export function localise() {
  document.documentElement.lang = t("language");
  for (const element of document.querySelectorAll("[data-text]")) {
    element.textContent = t(element.textContent.trim());
    element.removeAttribute("data-text");
  }
  for (const name of ["aria-label", "placeholder"]) {
    for (const element of document.querySelectorAll(`[data-${name}]`)) {
      element.setAttribute(name, t(element.getAttribute(`data-${name}`) ?? ""));
    }
  }
}
