/** @import {SystemProxy, Trouble} from "../shared/types.js" */

/**
 * Decides whether steering would bypass a proxy that somebody chose.
 * @param {string} levelOfControl of the browser's proxy setting
 * @param {"direct" | "system" | "own"} mode what that setting is without Squirrel
 * @param {SystemProxy} system the system's proxy, as the agent read it
 * @returns {Trouble | SystemProxy} why not to steer, or else where other sites go
 */
export function judge(levelOfControl, mode, system) {
  if (levelOfControl === "controlled_by_other_extensions") return { code: "other_extension" };
  if (levelOfControl === "not_controllable") return { code: "policy" };
  if (mode === "own") return { code: "own_proxy" };
  if (mode === "direct") return { kind: "none" };
  if (system.kind === "none" || system.kind === "fixed") return system;
  return { code: system.kind === "login" ? "system_login" : "system_automatic" };
}
