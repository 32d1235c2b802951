// Replays recorded pages in real Chromiums, one user after another, and counts what the origin
// sends to each. Start it through bench/run; bench/README.md has the method.
import os from "node:os";
import { parseArgs } from "node:util";
import { table } from "../lib/figures.mjs";
import { stopEverything } from "../lib/processes.mjs";
import { readPages } from "./har.mjs";
import { inTurn } from "./in-turn.mjs";
import { together } from "./together.mjs";
import { Web } from "./web.mjs";

const USAGE = `usage: bench/run replay [OPTION...] FILE.har...
  --count N         pages, from the start of the files (default: 30)
  --users N         users with Squirrel, one after another (default: 2)
  --mbit X          slow the origin to this rate, with 80 ms for each request
  --set NAME=VALUE  a setting for every agent, such as sites.reach=public; may be repeated
  --list-all        put every host on the site list
  --approve         have the group's founder approve every member
  --rounds N        interleaved with direct runs (default: 1)
  --warm            keep the agents between rounds, and begin with one that is not counted
  --together        a class: light clients in place of browsers, all at the same moment`;

function readOptions() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      count: { type: "string", default: "30" },
      users: { type: "string", default: "2" },
      mbit: { type: "string", default: "0" },
      set: { type: "string", multiple: true, default: [] },
      "list-all": { type: "boolean" },
      approve: { type: "boolean" },
      rounds: { type: "string", default: "1" },
      warm: { type: "boolean" },
      together: { type: "boolean" },
      help: { type: "boolean" },
    },
  });
  if (values.help) return values;
  const number = (name, shape) => {
    if (shape.test(values[name])) return Number(values[name]);
    throw new Error(`--${name} cannot be ${values[name]}`);
  };
  const setting = (text) => {
    if (text.includes("=")) return text.split(/=(.*)/s, 2);
    throw new Error(`--set takes NAME=VALUE, not ${text}`);
  };
  if (positionals.length === 0) throw new Error("name at least one HAR file");
  return {
    ...values,
    files: positionals,
    count: number("count", /^[1-9]\d*$/),
    rounds: number("rounds", /^[1-9]\d?$/),
    users: number("users", /^[1-9]\d?$/),
    mbit: number("mbit", /^\d+(\.\d+)?$/),
    set: values.set.map(setting),
  };
}

function pagesOf({ files, count }) {
  const pages = [];
  for (const file of files) {
    if (pages.length >= count) break;
    const own = readPages(file);
    if (own.length > 0 && !own.some((page) => page.files.some(({ cookie }) => cookie))) {
      console.error(`${file} shows no cookies. If its export left them out, it saves too much.`);
    }
    pages.push(...own);
  }
  if (pages.length === 0) throw new Error("the files hold nothing that a page got over HTTPS");
  return pages.slice(0, count);
}

async function replay(pages, options) {
  const web = new Web(pages, options.mbit);
  await web.listen();
  console.log(`${pages.length} pages, ${web.pages.flatMap((page) => page.files).length} files`);
  console.log(table(await (options.together ? together : inTurn)(web, options)));
}

for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));
try {
  const options = readOptions();
  if (options.help) {
    console.log(USAGE);
  } else if (Object.keys(os.networkInterfaces()).some((name) => name !== "lo")) {
    throw new Error("it must not see a network: start it with bench/run");
  } else {
    await replay(pagesOf(options), options);
  }
} catch (error) {
  console.error(`replay: ${error.message}`);
  process.exitCode = 1;
}
await stopEverything();
process.exit();
