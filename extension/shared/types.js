// The shapes that cross between the agent, the background script and the pages. docs/protocol/native.md defines the agent's.

/**
 * @typedef {object} Status
 * @property {string} version
 * @property {string | null} node_id
 * @property {string | null} group
 * @property {string} [name] absent, with the next two, from an agent of 0.1.0
 * @property {boolean} [follow_group]
 * @property {Members | null} [members] null outside a group
 * @property {Peer[]} peers
 * @property {string[]} leaf_set
 * @property {{id: string, caught: boolean}[]} blocked
 * @property {string[]} sites
 * @property {"listed" | "public"} [reach] absent, with the next two, from an agent of 0.1.0
 * @property {boolean} [reach_chosen]
 * @property {string[]} [never]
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

/**
 * @typedef {object} Members
 * @property {Standing} standing this member's
 * @property {boolean} has_keeper
 * @property {boolean} closed
 * @property {Record<string, string>} names of the blocked and unreachable members
 * @property {Member[]} keepers
 * @property {number} approved
 * @property {Member[]} waiting the first few, for a keeper
 * @property {number} waiting_count
 * @property {string[]} sites
 * @property {string[]} offered_sites
 * @property {{reach: string | null, mode: string | null}} recommended
 * @property {{bytes: number, members: number}} saved
 */

/** @typedef {"founder" | "keeper" | "approved" | "waiting" | "removed" | "member"} Standing */
/** @typedef {{id: string, name?: string | null}} Member */
/** @typedef {{setting: "sites" | "sites.reach" | "verify.mode", value: string}} Offer */
/** @typedef {Member & {host: string, port: number, round_trip_ms?: number | null}} Peer */
/** @typedef {{kind: string, http?: string | null, https?: string | null, bypass?: string[]}} SystemProxy */
/** @typedef {"local" | "peer" | "origin"} Source */
/** @typedef {Record<Source, number>} Bytes */
/** @typedef {{buckets: (Bytes & {start: number})[], sites: (Bytes & {host: string})[]}} Stats */
/** @typedef {{time: number, method: string, url: string, status: number, source: Source, reason: string | null, explanation?: string | null, bytes: number}} Exchange */

/** @typedef {{port: number, ports?: number[], username: string, password: string, wide?: {never: string[], local: string[]} | null}} ProxyPort */
/** @typedef {{code: string, detail?: string, remedy?: string}} Trouble */

/**
 * Which hosts go to the agent. Names in `sites` and `except` are exact; the rest bring their subdomains.
 * @typedef {object} Rules
 * @property {string[]} sites
 * @property {boolean} plainHttp
 * @property {string[]} except
 * @property {number} [version] of the agent's vetoes
 * @property {boolean} [wide] whether the reach is public
 * @property {string[]} [never]
 * @property {string[]} [local]
 * @property {string[]} [signedIn]
 */

/**
 * What to send to the agent. All else goes to `upstream`, or direct.
 * @typedef {Rules & {port: number, ports?: number[], upstream: SystemProxy}} Plan
 */

/**
 * The first two are steered; the others say why a request is not.
 * @typedef {"listed" | "public" | "unlisted" | "never" | "signed_in" | "stepped_aside" | "local" | "plain_http" | "not_static" | "paused"} Verdict
 */

/** @typedef {{host: string, domain: string, verdict: Verdict, cause: string | null}} SiteReport */
/** @typedef {{saved: number, total: number, reasons: {reason: string, explanation: string | null, bytes: number}[]}} Browsing */

/**
 * One browser's way to steer.
 * @typedef {object} Steering
 * @property {(system: SystemProxy) => Promise<Trouble | SystemProxy>} survey why not to steer, or else where other sites go
 * @property {(plan: Plan) => Promise<void>} apply does nothing if the plan is in force already
 * @property {() => Promise<void>} clear
 * @property {(status: Status) => number} [portsFor] over how many ports to spread the hosts
 */

/**
 * All that the toolbar and the pages show.
 * @typedef {object} View
 * @property {boolean} enabled the user's switch
 * @property {boolean} steering whether listed sites go to the agent now
 * @property {Trouble | null} trouble why they do not
 * @property {Status | null} status null while no agent answers
 * @property {boolean} [cacheCleared] whether to offer to clear Squirrel's cache, as the browser's has been
 * @property {string[]} [declined] the keepers' offers that the user has turned down
 */

/** @typedef {{host: string, bytes: number, cookies: boolean}} Suggestion */
/** @typedef {{files: number, bytes: Bytes, peerFiles: number, suggestion: Suggestion | null}} TabReport */

export {};
