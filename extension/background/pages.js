/** @import {View} from "../shared/types.js" */
import { Failure } from "../shared/failure.js";

/** The extension's open pages: it sends them each view, and answers what they ask. */
export class Pages {
  /** @type {Set<chrome.runtime.Port>} */
  #ports = new Set();
  #lastView = "";

  /**
   * @param {(type: string, fields: any) => Promise<unknown>} answer
   * @param {(anyOpen: boolean, anyButPopup: boolean) => void} onPresence
   */
  constructor(answer, onPresence) {
    const announce = () =>
      onPresence(
        this.#ports.size > 0,
        [...this.#ports].some(({ sender }) => !sender?.url?.endsWith("/popup.html")),
      );
    chrome.runtime.onConnect.addListener((port) => {
      if (!isOwnPage(port.sender)) return port.disconnect();
      this.#ports.add(port);
      port.onDisconnect.addListener(() => {
        this.#ports.delete(port);
        announce();
      });
      if (this.#lastView) port.postMessage(JSON.parse(this.#lastView));
      announce();
    });
    chrome.runtime.onMessage.addListener(({ type, ...fields }, sender, reply) => {
      if (!isOwnPage(sender)) return false;
      answer(type, fields).then(
        (result) => reply({ result }),
        (thrown) => {
          const { code, message } = Failure.from(thrown);
          reply({ error: { code, message } });
        },
      );
      return true;
    });
  }

  /** @param {View} view */
  show(view) {
    const text = JSON.stringify(view);
    if (text === this.#lastView) return;
    this.#lastView = text;
    for (const port of this.#ports) port.postMessage(view);
  }
}

/** @param {chrome.runtime.MessageSender | undefined} sender */
function isOwnPage(sender) {
  return sender?.url?.startsWith(chrome.runtime.getURL("")) === true;
}
