import assert from "node:assert/strict";
import test from "node:test";
import { shareableBytes } from "../../extension/background/cacheable.js";
import { Tally } from "../../extension/background/tally.js";
import { axisTop, exactSize, size } from "../../extension/ui/format.js";

const MB = 2 ** 20;

function response(headers, changes = {}) {
  const responseHeaders = Object.entries({ "Content-Length": "500", ...headers }).map(
    ([name, value]) => ({ name, value }),
  );
  return {
    url: "https://cdn.test/a.js",
    method: "GET",
    statusCode: 200,
    fromCache: false,
    responseHeaders,
    ...changes,
  };
}

test("only fresh public files count towards a suggestion", () => {
  const fresh = { "Cache-Control": "max-age=60" };
  const dated = (Expires) => ({ Date: "Tue, 12 May 2026 10:00:00 GMT", Expires });
  const counted = [
    response(fresh),
    response(fresh, { url: "https://cdn.test/a.js?v=1.2" }),
    response(dated("Wed, 13 May 2026 10:00:00 GMT")),
  ];
  const ignored = [
    response({}),
    response(dated("0")),
    response({ "cache-control": "Private, max-age=60" }),
    response({ "Cache-Control": "max-age=60, s-maxage=0" }),
    response({ ...fresh, "Content-Length": "-5" }),
    response(fresh, { url: "https://cdn.test/a.js?token=secret" }),
    response(fresh, { url: "https://192.0.2.1/a.js" }),
    response(fresh, { url: "http://localhost/a.js" }),
    response(fresh, { method: "POST" }),
    response(fresh, { statusCode: 404 }),
    response(fresh, { fromCache: true }),
  ];
  for (const sample of counted) assert.equal(shareableBytes(sample), 500, JSON.stringify(sample));
  for (const sample of ignored) assert.equal(shareableBytes(sample), 0, JSON.stringify(sample));
});

test("any jumble of headers counts as a whole number of bytes", () => {
  const pieces = [
    "max-age=",
    "s-maxage=",
    '"',
    ",",
    " ",
    "-",
    "9",
    "1e309",
    "NaN",
    "\0",
    "é",
    "public",
    "GMT",
  ];
  let seed = 1;
  const next = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed;
  };
  const jumble = () =>
    Array.from({ length: next() % 6 }, () => pieces[next() % pieces.length]).join("");
  for (let round = 0; round < 20_000; round++) {
    const sample = response({
      "Cache-Control": jumble(),
      "Content-Length": jumble(),
      Expires: jumble(),
      Date: jumble(),
    });
    const bytes = shareableBytes(sample);
    assert.ok(Number.isSafeInteger(bytes) && bytes >= 0, JSON.stringify(sample));
  }
});

test("a tally keeps the 200 largest hosts", () => {
  const tally = new Tally();
  for (let bytes = 1; bytes <= 300; bytes++) tally.add(`${bytes}.test`, bytes);
  tally.add("101.test", 1000);
  assert.equal(tally.largest().length, 200);
  assert.deepEqual(tally.largest().slice(0, 2), [
    { host: "101.test", bytes: 1101 },
    { host: "300.test", bytes: 300 },
  ]);
});

test("sizes read as the commands print them", () => {
  const shown = [0, 812, 1024, 1.5 * MB, MB - 1, 240 * 1024 * MB].map((bytes) =>
    size(bytes, "en").replace("\u00a0", " "),
  );
  assert.deepEqual(shown, ["0 B", "812 B", "1 KB", "1.5 MB", "1 MB", "240 GB"]);
});

test("a size in a settings field is never rounded", () => {
  const shown = [2048 * MB, 1536 * MB, 1500 * MB, Math.floor(1.1 * MB), 1_000_001].map(exactSize);
  assert.deepEqual(shown, ["2 GB", "1.5 GB", "1500 MB", "1.1 MB", "1000001 B"]);
});

test("a chart's axis ends on a round size above its tallest bar", () => {
  assert.deepEqual([0, 1, 5 * MB, 155 * MB, 900 * MB].map(axisTop), [
    1024,
    1024,
    6 * MB,
    200 * MB,
    1024 * MB,
  ]);
});
