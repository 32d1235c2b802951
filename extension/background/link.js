import { Failure } from "../shared/failure.js";

export const HOST = "org.squirrel.agent";
export const PROTOCOL = 1;

/** Long enough for a first start on a slow machine, and for a person to answer the system's trust prompt. */
const ANSWER_LIMIT_MS = 120_000;
const NOT_INSTALLED = /not found|no such native application|forbidden|does not have permission/i;

/** One native-messaging connection to the agent: requests with their answers, and events. */
export class Link {
  #port;
  #listener;
  #nextId = 1;
  /** @type {Map<number, {resolve: (result: any) => void, reject: (failure: Failure) => void}>} */
  #waiting = new Map();
  /** @type {Failure | null} */
  #ended = null;

  /**
   * @param {chrome.runtime.Port & {error?: {message: string}}} port
   * @param {{event: (message: any) => void, lost: (failure: Failure) => void}} listener
   */
  constructor(port, listener) {
    this.#port = port;
    this.#listener = listener;
    port.onMessage.addListener((message) => this.#receive(message));
    port.onDisconnect.addListener(() => {
      // Firefox gives the cause on the port, Chromium in lastError.
      const cause = port.error?.message ?? chrome.runtime.lastError?.message ?? "";
      this.close(new Failure(NOT_INSTALLED.test(cause) ? "missing" : "stopped"));
    });
  }

  /**
   * @param {string} type
   * @param {object} [fields]
   * @returns {Promise<any>} the result; rejects with a {@link Failure}
   */
  request(type, fields = {}) {
    if (this.#ended) return Promise.reject(this.#ended);
    const id = this.#nextId++;
    const limit = setTimeout(
      () => this.#waiting.get(id)?.reject(new Failure("silent")),
      ANSWER_LIMIT_MS,
    );
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, { resolve, reject });
      this.#port.postMessage({ ...fields, id, type });
    }).finally(() => {
      clearTimeout(limit);
      this.#waiting.delete(id);
    });
  }

  /** @param {Failure} cause what unanswered and later requests fail with */
  close(cause) {
    if (this.#ended) return;
    this.#ended = cause;
    this.#port.disconnect();
    for (const { reject } of this.#waiting.values()) reject(cause);
    this.#listener.lost(cause);
  }

  /** @param {any} message */
  #receive(message) {
    if (message?.event === "fatal") {
      this.close(failureOf(message));
    } else if (message?.event) {
      this.#listener.event(message);
    } else if (message?.ok) {
      this.#waiting.get(message.id)?.resolve(message.result ?? {});
    } else {
      this.#waiting.get(message?.id)?.reject(failureOf(message));
    }
  }
}

/** @param {{error?: {code?: string, message?: string}}} message */
function failureOf({ error }) {
  return new Failure(error?.code ?? "failed", error?.message);
}
