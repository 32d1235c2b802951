import fs from "node:fs";

/** Whether root can become another user, which it cannot in a namespace that maps it alone. */
export function canChangeUser() {
  return !/^\s*0\s+\d+\s+1\s*$/.test(fs.readFileSync("/proc/self/uid_map", "utf8"));
}
