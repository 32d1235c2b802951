/** @import {View} from "../shared/types.js" */
import { isShutOut } from "../shared/members.js";

/** @typedef {"waiting" | "current" | "done"} Progress */

/**
 * How far set-up has come.
 * @param {View} view
 * @returns {{agent: Progress, trust: Progress, group: Progress}}
 */
export function progressOf({ status, steering }) {
  if (!status) return { agent: "current", trust: "waiting", group: "waiting" };
  return {
    agent: "done",
    trust: steering ? "done" : "current",
    group: status.group && !isShutOut(status) ? "done" : steering ? "current" : "waiting",
  };
}
