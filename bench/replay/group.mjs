// The users of a replay, in one group.
import fs from "node:fs";
import { until } from "../../tests/lib/agent.mjs";
import { alias } from "./har.mjs";
import { User } from "./user.mjs";

const SITE_LIST = "../../agent/src/main/resources/squirrel/agent/config/sites.txt";

/** The built-in sites, under the names that they have here. */
export function builtInSites() {
  const text = fs.readFileSync(new URL(SITE_LIST, import.meta.url), "utf8");
  return text.match(/^[^#\s]\S*/gm).map(alias);
}

export async function formGroup(web, options) {
  const listed = options["list-all"] ? web.sites : builtInSites();
  const users = Array.from({ length: options.users }, () => new User(web));
  let code;
  for (const user of users) code = await user.join(listed, options.set, code, !options.together);
  const agents = users.map(({ agent }) => agent);
  await Promise.all(agents.map((agent) => agent.waitForPeers(users.length - 1)));
  if (options.approve) {
    for (const agent of agents) {
      await agents[0].control("peers.approve", { node: (await agent.status()).node_id });
    }
    for (const agent of agents) {
      await until(
        "the roster",
        async () => (await agent.status()).members.approved === users.length,
      );
    }
  }
  return users;
}
