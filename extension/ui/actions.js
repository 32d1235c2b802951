import { Failure } from "../shared/failure.js";
import { t } from "../shared/i18n.js";
import { byId, h } from "./dom.js";

/**
 * Runs what a control asks for. The control shows that it is busy, and the result appears in the nearest `.outcome`.
 * @param {HTMLElement} control
 * @param {() => Promise<unknown>} work may return a sentence that reports success
 */
export async function perform(control, work) {
  if (control.ariaBusy === "true") return;
  const outcome = control.closest(":has(> .outcome)")?.querySelector(":scope > .outcome");
  control.ariaBusy = "true";
  outcome?.replaceChildren();
  try {
    const report = await work();
    if (typeof report === "string") outcome?.replaceChildren(h("p.done", {}, report));
  } catch (thrown) {
    const { code, message } = Failure.from(thrown);
    outcome?.replaceChildren(
      h("p.error", {}, message || t(`trouble_${code}`) || t("trouble_stopped")),
    );
  } finally {
    control.ariaBusy = null;
  }
}

/**
 * @param {string} label
 * @param {string} key names the button across redraws
 * @param {() => Promise<unknown>} work
 * @param {Record<string, unknown>} [attributes]
 */
export function actionButton(label, key, work, attributes = {}) {
  const button = h("button", { type: "button", "data-key": key, ...attributes }, label);
  button.addEventListener("click", () => perform(button, work));
  return button;
}

/**
 * Gives a button or a form of the page its work.
 * @param {string} id
 * @param {() => Promise<unknown>} work
 */
export function onAction(id, work) {
  const element = byId(id);
  const isForm = element instanceof HTMLFormElement;
  element.addEventListener(isForm ? "submit" : "click", (event) => {
    event.preventDefault();
    void perform((isForm && element.querySelector("button")) || element, work);
  });
}

/**
 * Asks before something that cannot be undone.
 * @param {string} key of the texts `KEY_title`, `KEY_text` and `KEY_yes`
 * @param {"danger" | "primary"} [look] of the button that agrees
 * @param {...string} values for the title and the text
 * @returns {Promise<boolean>}
 */
export function confirmed(key, look = "danger", ...values) {
  const buttons = h(
    "form.row",
    { method: "dialog" },
    h("button", { value: "", autofocus: true }, t("cancel")),
    h(`button.${look}`, { value: "yes" }, t(`${key}_yes`)),
  );
  const title = h("h2", { id: "dialog-title" }, t(`${key}_title`, ...values));
  const dialog = /** @type {HTMLDialogElement} */ (
    h(
      "dialog",
      { "aria-labelledby": title.id },
      title,
      h("p.muted", {}, t(`${key}_text`, ...values)),
      buttons,
    )
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}
