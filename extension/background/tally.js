const MOST_HOSTS = 200;

/** Bytes by host name. When it is full, the smallest host makes room. */
export class Tally {
  /** @type {Map<string, number>} */
  #bytes = new Map();

  /**
   * @param {string} host
   * @param {number} bytes
   */
  add(host, bytes) {
    if (!this.#bytes.has(host) && this.#bytes.size >= MOST_HOSTS)
      this.#bytes.delete(this.largest().at(-1)?.host ?? "");
    this.#bytes.set(host, (this.#bytes.get(host) ?? 0) + bytes);
  }

  /** Every host, the largest first. */
  largest() {
    return [...this.#bytes]
      .map(([host, bytes]) => ({ host, bytes }))
      .sort((a, b) => b.bytes - a.bytes);
  }
}
