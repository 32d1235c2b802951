import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { until } from "../tests/lib/agent.mjs";
import { makeCertificate } from "../tests/lib/nginx.mjs";
import { begin, inParallel, startSlowOrigin } from "../tests/origin/load.mjs";
import { credentials } from "../tests/origin/servers.mjs";
import { atMost, median, number, timed } from "./lib/figures.mjs";
import { memoryOf, newAgent } from "./lib/processes.mjs";

// CASE=2 runs only the second case.
const HOST = "cdn.test";
const CROWD = 300;
const PROBES = 20;
const CASES = [
  ["HTTP/1.1, a slow origin", "http", "trickle/stored"],
  ["HTTP/2, a slow origin", "https", "trickle/stored"],
  ["HTTP/1.1, clients that do not read", "http", "flood/passed"],
  ["HTTP/2, clients that do not read", "https", "flood/passed"],
];

export async function run() {
  const ca = makeCertificate(["Test root"]);
  const secure = credentials(makeCertificate([HOST], ca));
  const heading = `${CROWD} slow downloads and ${CROWD} abandoned requests`;
  const rows = [
    [heading, "Later than direct, median ms", "Worst", "Target", "Peak RSS, MB", "Target"],
  ];
  const only = process.env.CASE;
  for (const [name, scheme, slow] of only ? CASES.slice(only - 1, Number(only)) : CASES) {
    const origin = await startSlowOrigin(scheme === "https" ? { secure } : {});
    const agent = await newAgent({
      sites: { add: [HOST] },
      origin: { ca_file: ca.cert, resolve: { [HOST]: "127.0.0.1" } },
    }).start();
    const base = `${scheme}://${HOST}:${origin.port}`;
    const crowd = (path) =>
      inParallel(CROWD, 20, (index) => begin(agent, `${base}/${path}/${index}`));
    const downloads = await crowd(slow);
    if (slow.startsWith("trickle")) for (const each of downloads) drain(each);
    const abandoned = await crowd("hang/stored");
    await until("all to reach the origin", () => origin.open.size === 2 * CROWD);
    for (const request of abandoned) request.destroy();

    const direct = {
      host: "127.0.0.1",
      port: origin.port,
      path: "/small",
      servername: HOST,
      ca: fs.readFileSync(ca.cert),
      agent: false,
    };
    const delays = [];
    for (let probe = 0; probe < PROBES; probe++) {
      const through = await timed(async () =>
        assert.equal(`${(await agent.fetch(`${base}/small/stored/${probe}`)).body}`, "small"),
      );
      const alone = await timed(async () =>
        text((await once((scheme === "https" ? https : http).get(direct), "response"))[0]),
      );
      delays.push(through - alone);
      await sleep(150);
    }
    assert.equal(
      origin.open.size,
      CROWD,
      "the downloads go on, and the abandoned requests are cancelled",
    );
    const [worst, { peak }] = [Math.max(...delays), memoryOf(agent.pid)];
    rows.push([
      name,
      number(median(delays)),
      number(worst),
      atMost(1000, [worst]),
      number(peak),
      atMost(250, [peak]),
    ]);
    await agent.stop("SIGKILL");
    for (const request of downloads) request.destroy();
    origin.stop();
  }
  return [rows];
}

function drain(request) {
  if (request.res) request.res.resume();
  else request.on("response", (response) => response.resume());
}
