/** @import {ProxyPort, Status, Steering, Trouble} from "../shared/types.js" */
/** @import {Link} from "./link.js" */

const FIRST_RETRY_MS = 2_000;
const LAST_RETRY_MS = 60_000;

/** The path from this browser to the agent's proxy. No site is steered until a probe has proved it. */
export class Route {
  #steering;
  #probe;
  /** @type {{port: number, sites: string[]} | null} the port that passed the probe, and the sites that the CA covered then */
  #proven = null;
  /** @type {{trouble: Trouble, retryAt: number, wait: number} | null} */
  #failed = null;
  /** Counts drops, so that a handshake which one has overtaken steers nothing. */
  #drops = 0;

  /**
   * @param {Steering} steering
   * @param {{run: (proxy: ProxyPort) => Promise<Trouble | null>}} probe
   */
  constructor(steering, probe) {
    this.#steering = steering;
    this.#probe = probe;
  }

  /** The port that sites are steered to, if they are. */
  get port() {
    return this.#proven?.port ?? null;
  }

  /**
   * Makes the steering match the agent's status, shaking hands first if need be.
   * @param {Pick<Link, "request">} link
   * @param {Status} status
   * @returns {Promise<Trouble | null>} why nothing is steered
   */
  async follow(link, status) {
    // A new name means a new CA, which the browser may not trust yet.
    if (this.#proven && status.sites.some((site) => !this.#proven?.sites.includes(site)))
      await this.drop();
    const drops = this.#drops;
    const overtaken = () => drops !== this.#drops;

    const upstream = await this.#steering.survey(status.system_proxy);
    if ("code" in upstream) {
      await this.drop();
      return upstream;
    }
    let port = this.port;
    if (port === null) {
      if (this.#failed && Date.now() < this.#failed.retryAt) return this.#failed.trouble;
      /** @type {ProxyPort} */
      const proxy = await link.request("open");
      if (overtaken()) return null;
      port = proxy.port;
      await this.#steering.apply({ port, sites: [], plainHttp: false, except: [], upstream });
      const trouble = await this.#probe.run(proxy);
      if (trouble && !overtaken()) return this.#fail(trouble);
    }
    if (overtaken()) return null;
    await this.#steering.apply({
      port,
      sites: status.sites,
      plainHttp: status.plain_http,
      except: status.direct_hosts,
      upstream,
    });
    if (overtaken()) return null;
    this.#failed = null;
    this.#proven = { port, sites: status.sites };
    return null;
  }

  /** Stops steering at once. */
  drop() {
    this.#drops++;
    this.#proven = null;
    return this.#steering.clear();
  }

  /** Lets the next {@link follow} probe again without waiting. */
  forgetFailure() {
    this.#failed = null;
  }

  /** @param {Trouble} trouble */
  async #fail(trouble) {
    const wait = Math.min(LAST_RETRY_MS, this.#failed ? this.#failed.wait * 2 : FIRST_RETRY_MS);
    this.#failed = { trouble, wait, retryAt: Date.now() + wait };
    await this.drop();
    return trouble;
  }
}
