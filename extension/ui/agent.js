/** @import {View} from "../shared/types.js" */
import { Failure } from "../shared/failure.js";

const RECONNECT_MS = 500;

/**
 * Asks the background script, which passes on what is for the agent.
 * @param {string} type
 * @param {object} [fields]
 * @returns {Promise<any>} rejects with a {@link Failure}
 */
export async function ask(type, fields = {}) {
  const { result, error } = await chrome.runtime.sendMessage({ ...fields, type });
  if (error) throw new Failure(error.code, error.message);
  return result;
}

/** @param {(view: View) => void} show called with the view now, and after each change */
export function watch(show) {
  const port = chrome.runtime.connect();
  port.onMessage.addListener(show);
  port.onDisconnect.addListener(() => setTimeout(watch, RECONNECT_MS, show));
}

/**
 * Shows a page of the extension in a new tab.
 * @param {"welcome" | "dashboard"} name
 * @param {string} [fragment]
 */
export async function openPage(name, fragment = "") {
  await chrome.tabs.create({ url: `/${name}/${name}.html${fragment}` });
  if (document.body.classList.contains("popup")) window.close();
}
