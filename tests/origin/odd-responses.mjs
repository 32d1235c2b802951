// Generates odd HTTP responses from a seed: status lines, header syntax, framing, codings and connection ends.
import zlib from "node:zlib";

/** A small linear congruential generator, so that a seed always gives the same responses. */
function dice(seed) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (choices) => choices[below(choices.length)];
  /** The first of `choices` is the ordinary one, and comes `percent` times in a hundred. */
  const mostly = (percent, choices) => (below(100) < percent ? choices[0] : pick(choices));
  return { below, pick, mostly };
}

const STATUS_LINES = [
  ...[
    "HTTP/1.1 200 OK",
    "HTTP/1.0 200 OK",
    "HTTP/1.1 200",
    "HTTP/1.1  200  OK",
    "http/1.1 200 ok",
    "HTTP/1.1 200OK",
  ],
  ...[
    "HTTP/1.1",
    "HTTP/1.1 OK",
    "HTTP/2 200",
    "HTTP/2.0 200 OK",
    "HTTP/1.2 200 OK",
    "HTTP 200 OK",
    "HTTP/0.9 200 OK",
  ],
  ...[
    "\r\nHTTP/1.1 200 OK",
    "  HTTP/1.1 200 OK",
    "\xef\xbb\xbfHTTP/1.1 200 OK",
    "HTTP/1.1\t200 OK",
    "HTTP/1.1 0200 OK",
  ],
  ...[
    "HTTP/1.1 200 Tr\xe8s bien\x01",
    "HTTP/1.1 404 Gone",
    "HTTP/1.1 500",
    "HTTP/1.1 299 ?",
    "HTTP/1.1 999 No",
  ],
  ...[
    "HTTP/1.1 204 None",
    "HTTP/1.1 205 Reset",
    "HTTP/1.1 206 Part",
    "HTTP/1.1 300 Many",
    "HTTP/1.1 302 Nowhere",
    "ICY 200 OK",
  ],
];
const INTERIMS = [
  "",
  "HTTP/1.1 100 Continue\r\n\r\n",
  "HTTP/1.1 103\nLink : </a>\n\nHTTP/1.1 199 x\r\n\r\n",
  "HTTP/1.1 101 Unasked\r\n\r\n",
];
const LINES = [
  ...[
    "X-A: b",
    "X-A : b",
    "X-A\t:b",
    "X-A: b\r\n c",
    "X-A:\r\n\tb\r\n  c ",
    "X-A:",
    "X-A:   b  \t",
    "X-A: caf\xe9",
    "X-A: b\rX-B: c",
  ],
  ...[
    "X-A: b\x01c",
    "X-A: b\x7f",
    "X A: b",
    "X-\xe9: b",
    "X(A): b",
    ": b",
    "nonsense",
    "nonsense\r\n folded",
    "HTTP/1.1 200 OK",
    "X_A.!: b",
  ],
  ...[
    "X-A: b\0c",
    `X-A: ${"b".repeat(30_000)}`,
    "X-A: b\r\n".repeat(300).trim(),
    "Date: yesterday",
    "Expires: -1",
    "Age: x",
    'ETag: "open',
  ],
  ...[
    "Last-Modified: 0",
    "Vary: ,,",
    'Cache-Control: max-age="x, =',
    "Content-Type: ;;",
    "Content-Range: what",
    "Set-Cookie: =;;",
  ],
  ...[
    "Connection: keep-alive, close",
    'Connection: "',
    "Upgrade: h2,h2c",
    "Keep-Alive: x",
    "Trailer: X-A",
    "Content-Disposition: inline; filename=\xff",
  ],
];
const FIELDS = [
  ...[
    ["x-a", "b"],
    ["x-a", " b "],
    ["x-a", ""],
    ["x-a", "caf\xe9"],
    ["x-a", "b\x01c"],
    ["x-a", "b\nc"],
    ["X-A", "b"],
    ["x a", "b"],
    ["x-a", "b".repeat(30_000)],
  ],
  ...[
    ["connection", "keep-alive"],
    ["connection", "close"],
    ["keep-alive", "timeout=5"],
    ["upgrade", "h2"],
    ["proxy-connection", "close"],
    ["te", "gzip"],
  ],
  ...[
    ["transfer-encoding", "chunked"],
    ["date", "yesterday"],
    ["age", "x"],
    ["host", "a b"],
    ["content-type", ";;"],
  ],
];
const CODINGS = [
  [null, (body) => body],
  ["gzip", zlib.gzipSync],
  ["X-GZIP", zlib.gzipSync],
  ["gzip", (body) => Buffer.concat([zlib.gzipSync(body), Buffer.from("junk")])],
  ["gzip", (body) => zlib.gzipSync(body).subarray(0, -8)],
  ["gzip, gzip", (body) => zlib.gzipSync(zlib.gzipSync(body))],
  ["deflate", zlib.deflateSync],
  ["deflate", zlib.deflateRawSync],
  ["br", zlib.brotliCompressSync],
  ...["identity", "UTF-8", "none", ""].map((name) => [name, (body) => body]),
];

/** Values of Content-Length for a body of `size` bytes, which is `decoded` bytes without its coding. */
const lengths = (size, decoded) => [
  ...[
    [size],
    [size, size],
    [`${size}, ${size}`],
    [`00${size}`],
    [` ${size} `],
    [`+${size}`],
    [-1],
    ["abc"],
    [""],
    [`${size}.0`],
    [`${size};`],
  ],
  ...[["9".repeat(25)], [size >> 1], [size + 10], [decoded], [size, size + 1], [0], []],
];

function chunked(die, body) {
  const end = die.mostly(70, ["\r\n", "\n"]);
  const dress = die.mostly(40, [
    (n) => n,
    (n) => n.toUpperCase(),
    (n) => `000${n}`,
    (n) => `${n}  `,
    (n) => `${n};a="b`,
    (n) => `${n} ;\x01`,
    (n) => `0x${n}`,
  ]);
  const step = 1 + die.below(body.length) + (body.length >> 6);
  let text = "";
  for (let at = 0; at < body.length; at += step) {
    const piece = body.slice(at, at + step);
    text += dress(piece.length.toString(16)) + end + piece + end;
  }
  return (
    text +
    die.mostly(50, [
      `0${end}${end}`,
      "000;x\r\n\r\n",
      "0\r\nX-T: 1\r\n\r\n",
      "0\r\n nonsense\r\n\r\n",
      "0\r\n",
      "",
    ])
  );
}

/** `{lines, payload, exact}`: with `exact`, the connection can carry another response. */
function framing(die, coded, decoded) {
  const stated = (values) =>
    values.map((value) => `Content-Length${die.mostly(85, [": ", " : ", ":\r\n "])}${value}`);
  if (die.below(2)) {
    const values = die.mostly(35, lengths(coded.length, decoded));
    const extra = die.mostly(85, ["", "\r\n", "junk"]);
    const coding = die.mostly(90, [[], ["Transfer-Encoding: identity"]]);
    return {
      lines: [...stated(values), ...coding],
      payload: coded + extra,
      exact: values[0] === coded.length && !extra,
    };
  }
  const coding = die.mostly(50, [
    "chunked",
    "Chunked ",
    "chunked, chunked",
    "chunked\r\nTransfer-Encoding: chunked",
    "identity, chunked",
    "gzip, chunked",
    "chunked, x",
  ]);
  const beside = stated(die.mostly(60, [[], [coded.length], [3], [3, 4], ["x"]]));
  return {
    lines: [`Transfer-Encoding: ${coding}`, ...beside],
    payload: chunked(die, coded),
    exact: false,
  };
}

function http1(die, { common, coded, body }) {
  const { lines, payload, exact } = framing(die, coded, body.length);
  const odd = Array.from({ length: die.below(3) }, () => die.pick(LINES));
  const status = die.mostly(50, STATUS_LINES);
  const end = die.mostly(75, ["\r\n", "\n", "\r\r\n"]);
  const fields = [...common.map((field) => field.join(": ")), ...odd, ...lines];
  const head = `${die.mostly(85, INTERIMS)}${[status, ...fields].join(end)}\r\n\r\n`;
  const bytes = die.mostly(94, [head + payload, head.slice(0, -4), payload]);
  const persists = exact && status === STATUS_LINES[0] && bytes === head + payload;
  return {
    bytes,
    split: die.below(3) ? 0 : die.below(head.length + 9),
    end: persists ? "keep" : die.mostly(75, ["close", "drop", "reset"]),
  };
}

function http2(die, { common, coded, body }) {
  const odd = Array.from({ length: die.below(3) }, () => die.pick(FIELDS));
  const stated = die
    .mostly(30, lengths(coded.length, body.length))
    .map((value) => ["content-length", `${value}`]);
  const status = die.mostly(70, ["200", "404", "299", "999", "204", "0200", "200 OK"]);
  return {
    interim: die.mostly(80, [null, "100", "103"]),
    fields: [[":status", status], ...common, ...odd, ...stated],
    payload: coded,
    padding: die.mostly(70, [0, 200]),
    end: die.mostly(50, [
      "flag",
      "empty frame",
      "trailers",
      "reset without error",
      "go away",
      "reset",
    ]),
  };
}

/** `count` responses, each with its `transport` ("http", "https" or "h2") and its true `body`. Bytes are Latin-1 text. */
export function oddResponses(seed, count) {
  const die = dice(seed);
  return Array.from({ length: count }, (_, index) => {
    const transport = ["http", "https", "h2"][index % 3];
    const size = die.mostly(70, [40, 0, 3000, 100_000]);
    const body = Buffer.from(Array.from({ length: size }, () => 97 + die.below(26)));
    const [coding, encode] = die.mostly(55, CODINGS);
    const common = [
      ["access-control-allow-origin", "*"],
      ["cache-control", die.pick(["max-age=600", "no-store"])],
    ];
    if (coding !== null) common.push(["content-encoding", coding]);
    const parts = { common, body, coded: encode(body).toString("latin1") };
    return { transport, body, ...(transport === "h2" ? http2 : http1)(die, parts) };
  });
}

/** Wrong lengths on bodies too large to be looked at before their heads are passed on. */
export function largeMisstatedResponses(seed) {
  const die = dice(seed);
  const body = Buffer.from(Array.from({ length: 500_000 }, () => 97 + die.below(26)));
  const [plain, gzip] = [body, zlib.gzipSync(body)].map((bytes) => bytes.toString("latin1"));
  const shapes = [
    [plain, 200_000],
    [plain, body.length + 10],
    [gzip, body.length],
    [gzip, body.length + 10],
  ];
  return ["http", "https", "h2"].flatMap((transport) =>
    ["max-age=600", "no-store"].flatMap((caching) =>
      shapes.map(([payload, length]) => {
        const fields = [
          ["access-control-allow-origin", "*"],
          ["cache-control", caching],
          ["content-length", `${length}`],
          ...(payload === gzip ? [["content-encoding", "gzip"]] : []),
        ];
        const head = ["HTTP/1.1 200 OK", ...fields.map((field) => field.join(": "))].join("\r\n");
        const parts =
          transport === "h2"
            ? { fields: [[":status", "200"], ...fields], payload, padding: 0, end: "flag" }
            : { bytes: `${head}\r\n\r\n${payload}`, split: 0, end: "close" };
        return { transport, body, ...parts };
      }),
    ),
  );
}
