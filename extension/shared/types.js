// The shapes that cross between the agent, the background script and the pages. docs/protocol/native.md defines the agent's.

/**
 * @typedef {object} Status
 * @property {string} version
 * @property {string | null} node_id
 * @property {string | null} group
 * @property {Peer[]} peers
 * @property {string[]} leaf_set
 * @property {{id: string, caught: boolean}[]} blocked
 * @property {string[]} sites
 * @property {boolean} plain_http
 * @property {string[]} direct_hosts
 * @property {SystemProxy} system_proxy
 * @property {Bytes & {uploaded: number}} bytes
 * @property {{used: number, size: number, objects: number}} cache
 * @property {string} verify_mode
 * @property {number} upload_rate
 * @property {string[]} locked
 * @property {{code: string, message: string}[]} problems
 */

/** @typedef {{id: string, host: string, port: number, round_trip_ms?: number | null}} Peer */
/** @typedef {{kind: string, http?: string | null, https?: string | null, bypass?: string[]}} SystemProxy */
/** @typedef {"local" | "peer" | "origin"} Source */
/** @typedef {Record<Source, number>} Bytes */
/** @typedef {{buckets: (Bytes & {start: number})[], sites: (Bytes & {host: string})[]}} Stats */
/** @typedef {{time: number, method: string, url: string, status: number, source: Source, reason: string | null, explanation?: string | null, bytes: number}} Exchange */

/** @typedef {{port: number, username: string, password: string}} ProxyPort */
/** @typedef {{code: string, detail?: string}} Trouble */

/**
 * What to send to the agent. All else goes to `upstream`, or direct.
 * @typedef {{port: number, sites: string[], plainHttp: boolean, except: string[], upstream: SystemProxy}} Plan
 */

/**
 * One browser's way to steer.
 * @typedef {object} Steering
 * @property {(system: SystemProxy) => Promise<Trouble | SystemProxy>} survey why not to steer, or else where other sites go
 * @property {(plan: Plan) => Promise<void>} apply does nothing if the plan is in force already
 * @property {() => Promise<void>} clear
 */

/**
 * All that the toolbar and the pages show.
 * @typedef {object} View
 * @property {boolean} enabled the user's switch
 * @property {boolean} steering whether listed sites go to the agent now
 * @property {Trouble | null} trouble why they do not
 * @property {Status | null} status null while no agent answers
 */

/** @typedef {{host: string, bytes: number, cookies: boolean}} Suggestion */
/** @typedef {{files: number, bytes: Bytes, peerFiles: number, suggestion: Suggestion | null}} TabReport */

export {};
