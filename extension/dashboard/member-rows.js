/** @import {Member, Peer, Standing, Status} from "../shared/types.js" */
import { memberOf } from "../shared/members.js";

/**
 * All that is known of one member.
 * @typedef {Member & {standing?: Standing, live?: boolean, peer?: Peer, block?: {caught: boolean}}} MemberRow
 */

/**
 * Joins a page of the roster with the status's peers and blocked members.
 * @param {Status} status
 * @param {(Member & {standing: Standing, live: boolean})[]} listed
 * @param {boolean} whole whether `listed` is the whole roster, so that those whom it lacks belong after it
 * @returns {MemberRow[]}
 */
export function memberRows(status, listed, whole) {
  const peers = new Map(status.peers.map((peer) => [peer.id, peer]));
  const blocks = new Map(status.blocked.map((block) => [block.id, block]));
  const ids = new Set(listed.map(({ id }) => id));
  const others = [...new Set([...[...peers.keys()].sort(), ...blocks.keys()])]
    .filter((id) => whole && !ids.has(id))
    .map((id) => memberOf(status, id));
  return [...listed, ...others].map((member) => ({
    ...member,
    peer: peers.get(member.id),
    block: blocks.get(member.id),
  }));
}
