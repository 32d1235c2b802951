// What the status says about the group's members, and what follows from it for this one.

/** @import {Member, Offer, Standing, Status} from "./types.js" */

/**
 * What is shown of an id. A member without a name has nothing else to be known by, and gets more.
 * @param {Member} member
 */
export function shortId({ id, name }) {
  return id.slice(0, name ? 6 : 8);
}

/**
 * What a newcomer and a keeper compare.
 * @param {string} id
 */
export function fingerprint(id) {
  return id.slice(0, 16).toLowerCase().match(/.{4}/g)?.join(" ") ?? "";
}

/**
 * A member in running text. The name is isolated, so that a right-to-left one cannot reorder what surrounds it.
 * @param {Member} member
 */
export function labelOf(member) {
  return member.name ? `\u2068${member.name}\u2069 (${shortId(member)})` : shortId(member);
}

/**
 * @param {Status} status
 * @param {string} id of a blocked or unreachable member
 * @returns {Member}
 */
export function memberOf({ members, peers }, id) {
  return { id, name: members?.names[id] ?? peers.find((peer) => peer.id === id)?.name };
}

/**
 * Whether the agent is new enough to have names, keepers and witnesses.
 * @param {Status} status
 */
export function knowsMembers({ members }) {
  return members !== undefined;
}

/** @param {Standing | undefined} standing */
export function keeps(standing) {
  return standing === "founder" || standing === "keeper";
}

/**
 * Whether this member is left with its own cache.
 * @param {Status} status
 */
export function isShutOut({ members }) {
  return members?.standing === "removed" || (members?.standing === "waiting" && members.closed);
}

/**
 * How many wait for this member's approval.
 * @param {Status | null} status
 */
export function waitingCount(status) {
  return status?.members && keeps(status.members.standing) ? status.members.waiting_count : 0;
}

/**
 * What this member may do to another's place on the roster.
 * @param {Standing | undefined} own
 * @param {Standing | undefined} other
 * @returns {("approve" | "appoint" | "expel")[]}
 */
export function powersOver(own, other) {
  if (!keeps(own)) return [];
  if (other === "waiting") return ["approve", "expel"];
  if (other === "approved") return own === "founder" ? ["appoint", "expel"] : ["expel"];
  return other === "keeper" && own === "founder" ? ["expel"] : [];
}

/**
 * The mode that suits the group. Witnesses count only where a keeper vouches for them.
 * @param {Status} status
 */
export function advisedMode(status) {
  return status.members?.has_keeper && status.members.standing !== "removed"
    ? "witnessed"
    : "guarded";
}

/**
 * The keepers' sites and recommendations that this member has not taken, and is allowed to.
 * @param {Status} status
 * @param {string[]} declined as {@link keyOf} gives them
 * @returns {Offer[]}
 */
export function offersOf(status, declined) {
  const { members, locked } = status;
  if (!members || members.standing === "removed") return [];
  /** @type {Offer[]} */
  const offers = takesSites(status)
    ? members.offered_sites.map((value) => ({ setting: "sites", value }))
    : [];
  // Keepers make the recommendations, and need not be told of them.
  const { reach = null, mode = null } = keeps(members.standing) ? {} : members.recommended;
  if (reach && reach !== status.reach) offers.push({ setting: "sites.reach", value: reach });
  if (mode && mode !== status.verify_mode) offers.push({ setting: "verify.mode", value: mode });
  return offers.filter(
    (offer) => !locked.includes(offer.setting) && !declined.includes(keyOf(offer)),
  );
}

/**
 * Whether the administrator lets this member take the group's sites.
 * @param {Status} status
 */
export function takesSites({ locked }) {
  return !locked.includes("sites") && !locked.includes("sites.group");
}

/** @param {Offer} offer */
export function keyOf({ setting, value }) {
  return `${setting} ${value}`;
}
