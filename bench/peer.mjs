import assert from "node:assert/strict";
import { startGroup } from "../tests/lib/agent.mjs";
import { sha256 } from "../tests/lib/files.mjs";
import { atLeast, interleave, median, number, ratios, spread } from "./lib/figures.mjs";
import { memoryOf, output, track } from "./lib/processes.mjs";
import { HOST, randomPieces, startOrigin } from "./lib/servers.mjs";

const SIZE = 500 << 20;
const URL = `http://${HOST}/large`;

/** Returns MB a second. */
async function curl(cacheStatus, ...args) {
  const report = ["-w", "%{size_download} %{time_total} %header{cache-status}"];
  const text = await output(["curl", "-fsS", "-o", "/dev/null", ...report, ...args]);
  const [bytes, seconds, ...status] = text.split(" ");
  assert.deepEqual([Number(bytes), status.join(" ")], [SIZE, cacheStatus]);
  return SIZE / 2 ** 20 / seconds;
}

export async function run({ rounds }) {
  const origin = await startOrigin();
  const hash = origin.put("large", randomPieces(SIZE));
  const [holder, asker] = track(...(await startGroup(2, origin.settings)));
  assert.equal(await sha256(await holder.request(URL)), hash);

  const direct = [
    "--http1.1",
    "--noproxy",
    "*",
    "--cacert",
    origin.ca.cert,
    "--resolve",
    `${HOST}:443:127.0.0.1`,
  ];
  const contenders = {
    nginx: () => curl("", ...direct, `https://${HOST}/large`),
    async peer() {
      await asker.control("cache.purge", { url: URL });
      await output(["sync"]);
      const proxy = ["--noproxy", "", "-x", `127.0.0.1:${asker.proxyPort}`];
      return curl("squirrel; hit; detail=peer", ...proxy, URL).finally(() => output(["sync"]));
    },
  };
  await interleave(2, contenders);
  const { nginx, peer } = await interleave(rounds, contenders);
  assert.equal(await sha256(await asker.request(URL)), hash);

  const relative = ratios(peer, nginx);
  const peak = Math.max(memoryOf(holder.pid).peak, memoryOf(asker.pid).peak);
  return [
    [
      ["500 MB to curl", "MB a second", "/ nginx", "Target"],
      ["From nginx over TLS", number(median(nginx))],
      [
        `From a peer (peak RSS ${number(peak)} MB)`,
        number(median(peer)),
        spread(relative),
        atLeast(0.45, relative),
      ],
    ],
  ];
}
