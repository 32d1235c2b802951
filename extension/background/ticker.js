/** Runs a step again and again, never two at once. */
export class Ticker {
  #step;
  /** @type {Promise<void>} */
  #current = Promise.resolve();
  /** @type {Promise<void> | null} */
  #queued = null;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /** @param {() => Promise<number | null>} step returns the milliseconds until the next, or null to wait for {@link now} */
  constructor(step) {
    this.#step = step;
  }

  /**
   * Runs a step as soon as the one under way has ended.
   * @returns {Promise<void>} settles when that step has
   */
  now() {
    this.#queued ??= this.#current.then(async () => {
      this.#queued = null;
      clearTimeout(this.#timer);
      const delay = await this.#step();
      if (delay !== null) this.#timer = setTimeout(() => this.now(), delay);
    });
    this.#current = this.#queued.catch(console.error);
    return this.#current;
  }
}
