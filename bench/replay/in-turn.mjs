// Users with real Chromiums, one after another.
import { median, number, spread } from "../lib/figures.mjs";
import { memoryOf, stopEverything } from "../lib/processes.mjs";
import { formGroup } from "./group.mjs";
import { cpuSeconds, User } from "./user.mjs";

const FAILURES_SHOWN = 20;

const sum = (values) => values.reduce((total, value) => total + value, 0);
const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** Each user's visit, with what all the agents spent on it. */
async function visits(users) {
  const agents = users.map(({ agent }) => agent.pid);
  const all = [];
  for (const user of users) {
    const before = cpuSeconds(agents);
    const visit = await user.browse();
    all.push({
      ...visit,
      agentsCpu: cpuSeconds(agents) - before,
      peak: Math.max(...agents.map((pid) => memoryOf(pid).peak)),
    });
  }
  return all;
}

function compare(visit, direct) {
  const byPage = visit.sent.map((bytes, page) => 1 - bytes / Math.max(1, direct.sent[page]));
  const failed = [...visit.failed].filter((file) => !direct.failed.has(file)).sort();
  for (const file of failed.slice(0, FAILURES_SHOWN))
    console.error(`  failed on ${file.slice(0, 200)}`);
  return {
    saved: 1 - sum(visit.sent) / sum(direct.sent),
    medianPage: median(byPage),
    failed: failed.length,
    time: visit.seconds / direct.seconds,
    cpu: visit.agentsCpu / direct.cpu,
    peak: visit.peak,
  };
}

/** Returns a table with a row for each user. Each round has a direct run, first or last by turns. */
export async function inTurn(web, options) {
  let users = options.warm && (await formGroup(web, options));
  if (users) await visits(users);
  const rounds = [];
  for (let round = 0; round < options.rounds; round++) {
    const alone = () => new User(web).browse();
    const first = round % 2 === 0 && (await alone());
    if (options.warm) await Promise.all(users.map((user) => user.forget()));
    else users = await formGroup(web, options);
    const ours = await visits(users);
    if (!options.warm) await stopEverything();
    const direct = first || (await alone());
    console.log(
      `direct: ${number(sum(direct.sent) / 1e6)} MB in ${number(direct.seconds)} s, ${direct.failed.size} failed`,
    );
    rounds.push(ours.map((visit) => compare(visit, direct)));
  }
  const row = (_, user) => {
    const of = (field) => rounds.map((round) => round[user][field]);
    return [
      user + 1,
      percent(median(of("saved"))),
      percent(median(of("medianPage"))),
      sum(of("failed")),
      spread(of("time")),
      spread(of("cpu")),
      number(Math.max(...of("peak"))),
    ];
  };
  return [
    [
      "User",
      "Saved",
      "Median page",
      "More failed",
      "Time / direct",
      "Agents' CPU / browser's",
      "Peak RSS, MB",
    ],
    ...users.map(row),
  ];
}
