import { load, save } from "./stored.js";

const MOST = 2_000;

/** The keepers' offers that the user has turned down, so that the popup does not ask again. */
export class Declined {
  /** @type {string[]} */
  keys = [];

  async restore() {
    this.keys = await load("declined", this.keys);
  }

  /** @param {string[]} keys */
  async add(keys) {
    this.keys = [...new Set([...this.keys, ...keys])].slice(-MOST);
    await save("declined", this.keys);
  }
}
