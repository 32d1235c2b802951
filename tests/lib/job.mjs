// The main job: two people's browsers start their own agents, meet by mDNS, and share a page's files.
import assert from "node:assert/strict";
import { until } from "./agent.mjs";
import { observeLibraries, startSite, WORKING_LIBRARIES } from "./site.mjs";
import { User } from "./user.mjs";

/**
 * Installs Squirrel for two new users, puts them in one group, and waits until each browser shows a peer.
 * @param context the test, which ends everything afterwards
 * @param options.kinds the browser of each user
 * @param options.userOptions gives a user's options for `User`, such as another `squirrel` or a `prefix`
 */
export async function meet(
  context,
  { kinds = ["chromium", "chromium"], userOptions = () => ({}) } = {},
) {
  const site = await startSite();
  const users = kinds.map((kind, index) => new User(site, [kind], userOptions(index)));
  context.after(() => Promise.all([site.stop(), ...users.map((user) => user.leave())]));
  await Promise.all(users.map((user) => user.install()));
  const code = await users[0].squirrelDoes("group", "create");
  await users[1].squirrelDoes("group", "join", code);
  const browsers = await Promise.all(users.map((user, index) => user.launch(kinds[index])));
  for (const browser of browsers) {
    await browser.waitFor("on");
    await (await browser.tab("welcome.html")).close();
  }
  return { site, users, browsers };
}

/** Loads a new page of real libraries in one browser and then in the other: the origin sends each file once. */
export async function sharePage(site, first, second) {
  const page = site.libraryPage();
  assert.deepEqual(await first.visit(page.url, observeLibraries), WORKING_LIBRARIES);
  await until("nginx to log the files", () => site.requests(page.prefix).length >= page.files);
  const fetched = site.requests(page.prefix);
  assert.deepEqual(
    fetched.map(({ by }) => by),
    Array(page.files).fill("agent"),
    JSON.stringify(fetched),
  );

  assert.deepEqual(await second.visit(page.url, observeLibraries), WORKING_LIBRARIES);
  assert.deepEqual(site.requests(page.prefix), fetched);
  return page;
}

/** The whole job, as for a package that has been installed elsewhere. */
export async function twoBrowserJob(context, options) {
  const { site, browsers } = await meet(context, options);
  await sharePage(site, ...browsers);
}
