/** @import {Trouble, Verdict, View} from "./types.js" */
import { isShutOut, labelOf, memberOf } from "./members.js";

/** @typedef {"on" | "alone" | "starting" | "off" | "trouble"} State */

/**
 * Everything that is wrong, the gravest first.
 * @param {View} view
 * @returns {Trouble[]}
 */
export function troublesOf({ enabled, trouble, status }) {
  if (!enabled) return [];
  const problems = (status?.problems ?? []).map(({ code, message }) => ({ code, detail: message }));
  return trouble ? [trouble, ...problems] : problems;
}

/**
 * What the user should know although Squirrel works.
 * @param {View} view
 * @returns {Trouble[]}
 */
export function noticesOf({ enabled, status }) {
  if (!enabled || !status) return [];
  const caught = status.blocked
    .filter((member) => member.caught)
    .map(({ id }) => labelOf(memberOf(status, id)));
  return [
    {
      code: "caught",
      detail: caught.join(", "),
      remedy: status.members?.has_keeper ? "caught_keeper" : "caught",
    },
    {
      code: "direct_hosts",
      detail: status.direct_hosts.filter((host) => status.sites.includes(host)).join(", "),
    },
  ].filter(({ detail }) => detail);
}

/**
 * @param {View} view
 * @returns {State}
 */
export function stateOf(view) {
  if (!view.enabled) return "off";
  if (troublesOf(view).length > 0) return "trouble";
  if (!view.steering || !view.status) return "starting";
  return view.status.peers.length > 0 && !isShutOut(view.status) ? "on" : "alone";
}

/** @param {Verdict} verdict */
export function isSteered(verdict) {
  return verdict === "listed" || verdict === "public";
}

/** @param {State} state */
export function iconOf(state) {
  return state === "starting" ? "off" : state;
}
