// Origins that browsers forgive, connections that end, and requests that hang.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import https from "node:https";
import net from "node:net";
import { buffer, text } from "node:stream/consumers";
import { after, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { startAgent, until } from "../lib/agent.mjs";
import { makeCertificate, startNginx } from "../lib/nginx.mjs";
import { begin, inParallel, session, startSlowOrigin, tunnel } from "./load.mjs";
import { credentials, listen, startRaw, startServer } from "./servers.mjs";

const ODD_NAMES = ["my_files.store.test", "a_b_c.store.test"];
const MANY = Array.from({ length: 300 }, (_, index) => `h${index}.store.test`);
/** For answers that make the agent step aside from their host. */
const SPARE = ["c.store.test", "d.store.test", "e.store.test", "f.store.test", "g.store.test"];
const FRESH = "HTTP/1.1 200 OK\r\nCache-Control: max-age=3600\r\n";
const SOON = 15_000;

const nginx = await startNginx({
  "retiring.test": "keepalive_requests 20;",
  "single.test": "keepalive_requests 1;",
});
const certificate = (...names) => credentials(makeCertificate(names, nginx.ca));
const secure = certificate("a.store.test", "*.store.test");
const names = ["a.store.test", "b.store.test", ...SPARE, ...ODD_NAMES, ...MANY];
const agent = await startAgent({
  sites: { add: [...nginx.hosts, ...names] },
  origin: {
    ...nginx.originSettings,
    resolve: Object.fromEntries([...nginx.hosts, ...names].map((name) => [name, "127.0.0.1"])),
  },
});
after(() => Promise.all([agent.stop("SIGKILL"), nginx.stop()]));

/** Stops `server` after the test, and returns its URL. */
function use(context, server, scheme = "http", host = "a.store.test") {
  context.after(server.stop);
  return `${scheme}://${host}:${server.port}`;
}

const textOf = async (url, options) => {
  const { status, body } = await agent.fetch(url, options);
  return `${status} ${body}`;
};

describe("HTTP that browsers forgive", () => {
  const CHUNKS = "\r\n4\r\nfile\r\n0\r\n\r\n";
  const cases = [
    ["a folded line", "X-A: b\r\n  c\r\nContent-Length: 4\r\n\r\nfile", { value: "b c" }],
    ["a space before the colon", "X-A : b\r\nContent-Length: 4\r\n\r\nfile", { value: "b" }],
    ["bare line feeds", "X-A: b\nContent-Length: 4\n\nfile", { value: "b" }],
    [
      "padded chunk sizes",
      "Transfer-Encoding: chunked\r\n\r\n4  \nfile\n0;x\r\nodd trailer\r\n\r\n",
      {},
    ],
    [
      "the same length twice",
      "Content-Length: 4\r\nContent-Length: 4\r\n\r\nfile",
      { doubtful: true },
    ],
    [
      "a length beside chunking",
      `Content-Length: 2\r\nTransfer-Encoding: chunked\r\n${CHUNKS}`,
      { doubtful: true },
    ],
    ["chunking twice", `Transfer-Encoding: chunked, chunked\r\n${CHUNKS}`, { doubtful: true }],
    ["a space in the length's name", "Content-Length : 4\r\n\r\nfile", { doubtful: true }],
    ["a line without a colon", "nonsense\r\nContent-Length: 4\r\n\r\nfile", { doubtful: true }],
  ];
  for (const [name, rest, { value, doubtful }] of cases) {
    test(`${name} gives the file${doubtful ? ", unstored and on a connection of its own" : ""}`, async (context) => {
      const places = [];
      const server = await startRaw(({ count }, socket) => {
        places.push(count);
        socket.write(FRESH + rest);
      });
      const base = use(context, server);
      for (const target of ["/a", "/a", "/b"]) {
        const { status, headers, body } = await agent.fetch(base + target);
        assert.deepEqual([status, headers["x-a"], `${body}`], [200, value, "file"]);
      }
      assert.deepEqual(places, doubtful ? [1, 1, 1] : [1, 2]);
    });
  }

  test("two different lengths fail", async (context) => {
    const server = await startRaw((_, socket) =>
      socket.write(`${FRESH}Content-Length: 4\r\nContent-Length: 2\r\n\r\nfile`),
    );
    assert.match(
      await textOf(`${use(context, server, "http", SPARE[1])}/`),
      /^502 .*two different lengths/,
    );
  });

  test("over HTTP/2 a 60 KB header arrives, and one that cannot costs no other request", async (context) => {
    const waiting = [];
    const server = await startServer(
      ({ url }, response) => {
        if (url === "/waits") return waiting.push(response);
        response
          .writeHead(200, { "content-type": "Text/HTML", "x-a": url[1].repeat(60_000) })
          .end();
      },
      { secure: { ...secure, maxSendHeaderBlockLength: 200_000 } },
    );
    const client = await session(agent, use(context, server, "https", SPARE[0]));
    const other = text(client.request({ ":path": "/waits" }));
    await until("the first request", () => waiting.length > 0, SOON);
    const headOf = async (path) =>
      (await once(client.request({ ":path": path }).resume(), "response"))[0];
    const head = await headOf("/x");
    assert.deepEqual([head["x-a"].length, head["content-type"]], [60_000, "Text/HTML"]);
    // HPACK's Huffman code takes 13 bits for a tilde.
    assert.equal((await headOf("/~"))[":status"], 502);
    waiting[0].end("whole");
    assert.deepEqual([await other, waiting.length], ["whole", 1]);
    client.destroy();
  });

  test("bytes past the length are never taken for the next answer", async (context) => {
    const answer = (body) => `${FRESH}Content-Length: 4\r\n\r\n${body}`;
    const server = await startRaw((_, socket) => socket.write(answer("good") + answer("evil")));
    const base = use(context, server);
    for (const target of ["/a", "/b", "/c"]) assert.equal(await textOf(base + target), "200 good");
  });

  test("a body without a length that ends in a reset is not whole", async (context) => {
    const server = await startRaw((_, socket) =>
      socket.write(`${FRESH}\r\nhalf`, () => sleep(50).then(() => socket.resetAndDestroy())),
    );
    await assert.rejects(agent.fetch(`${use(context, server)}/`));
  });
});

describe("TLS that browsers forgive", () => {
  const sayName = (request, response) => response.end(request.socket.servername);
  for (const host of ODD_NAMES) {
    test(`${host} is reached, by its own name and by a wildcard`, async (context) => {
      for (const each of [certificate(host), secure]) {
        const base = use(context, await startServer(sayName, { secure: each }), "https", host);
        const client = await session(agent, base);
        assert.equal(await text(client.request({ ":path": "/" })), host);
        client.destroy();
      }
    });
  }

  test("such a name is still checked", async (context) => {
    const server = await startServer(assert.fail, {
      secure: certificate("your_files.store.test", "*.test"),
    });
    const url = `${use(context, server, "https", ODD_NAMES[0])}/`;
    // The agent says why, or gives a tunnel in which the client finds out for itself.
    assert.match(await textOf(url).catch((error) => error.message), /certificate/);
  });
});

describe("a server that wants the tool itself", () => {
  const root = fs.readFileSync(nginx.ca.cert);

  /** A new connection of a tool that trusts both the agent and the origins. It returns a function that GETs on it. */
  async function connectTool(context, url, identity) {
    const socket = await tunnel(agent, url, { ca: [agent.ca, root], ...identity });
    const pool = new https.Agent({ keepAlive: true, maxSockets: 1 });
    pool.createConnection = () => socket;
    context.after(() => socket.destroy());
    return async (headers) => {
      const request = https.get(url, {
        agent: pool,
        headers: { "user-agent": "pip/25", ...headers },
      });
      const [response] = await once(request, "response");
      return [response.statusCode, response.headers.location ?? "", await text(response)];
    };
  }

  for (const [maxVersion, host] of [
    ["TLSv1.2", SPARE[2]],
    ["TLSv1.3", SPARE[3]],
  ]) {
    test(`is shown its client certificate in ${maxVersion}`, async (context) => {
      const server = https.createServer(
        { ...secure, ca: root, requestCert: true, maxVersion },
        ({ socket }, response) => response.end(socket.getPeerCertificate().subject.CN),
      );
      const url = `${use(context, await listen(server), "https", host)}/`;
      const ask = async () => (await connectTool(context, url, certificate("tool.test")))();
      let answer = await ask();
      // In TLS 1.3 the refusal may come only after the agent's trial handshake.
      if (answer[0] === 307 && answer[1] === url) answer = await ask();
      assert.deepEqual(answer, [200, "", "tool.test"]);
    });
  }

  test("sees all of an NTLM login on one connection, which nobody else gets", async (context) => {
    const server = https.createServer(secure, ({ socket, headers }, response) => {
      const { authorization } = headers;
      socket.admitted ||= socket.challenged && authorization === "NTLM proof";
      socket.challenged = authorization === "NTLM hello";
      if (socket.admitted) return response.end("private");
      response
        .writeHead(401, { "www-authenticate": socket.challenged ? "NTLM challenge" : "NTLM" })
        .end();
    });
    const url = `${use(context, await listen(server), "https", SPARE[4])}/`;
    const ask = async () => (await connectTool(context, url))();
    assert.deepEqual((await ask()).slice(0, 2), [307, url]);
    const get = await connectTool(context, url);
    assert.equal((await get({ authorization: "NTLM hello" }))[0], 401);
    assert.deepEqual(await get({ authorization: "NTLM proof" }), [200, "", "private"]);
    assert.deepEqual(await get(), [200, "", "private"]);
    assert.equal((await ask())[0], 401);
  });
});

describe("a connection that ends", () => {
  for (const [host, count] of [
    ["retiring.test", 600],
    ["single.test", 60],
  ]) {
    test(`none of ${count} GETs fails while ${host} retires its HTTP/2 connections`, async () => {
      for (let index = 0; index < count; index++)
        nginx.put(`${host}/${index}.txt`, `file ${index}`);
      const client = await session(agent, `https://${host}`);
      const bodies = await inParallel(count, 60, (index) =>
        text(client.request({ ":path": `/${index}.txt` })),
      );
      client.destroy();
      assert.deepEqual(
        bodies.filter((body, index) => body !== `file ${index}`),
        [],
      );
    });
  }

  test("a body without a length is whole when it is the last on a retired connection", async (context) => {
    const server = await startServer(
      ({ stream }, response) => {
        stream.session.close();
        response.write("who", () => response.end("le"));
      },
      { secure },
    );
    const base = use(context, server, "https");
    for (let index = 0; index < 20; index++)
      assert.equal(await textOf(`${base}/${index}`), "200 whole");
  });

  test("a POST that the server refused unread is sent again, and acted on once", async (context) => {
    const acted = [];
    let refusals = 2;
    const server = await startServer(
      async (request, response) => {
        if (refusals-- > 0) return request.stream.on("error", () => {}).close(7);
        acted.push(await text(request));
        response.end("done");
      },
      { secure },
    );
    assert.equal(
      await textOf(`${use(context, server, "https")}/`, { method: "POST", body: "order" }),
      "200 done",
    );
    assert.deepEqual(acted, ["order"]);
  });

  for (const [method, expected] of [
    ["GET", 200],
    ["HEAD", 200],
    ["POST", 502],
    ["DELETE", 502],
    ["PUT", 502],
  ]) {
    test(`a ${method} that meets a reset ${expected === 200 ? "is sent again" : "is never repeated"}`, async (context) => {
      let seen = 0;
      const server = await startRaw((_, socket) =>
        seen++ ? socket.write(`${FRESH}Content-Length: 0\r\n\r\n`) : socket.resetAndDestroy(),
      );
      const { status } = await agent.fetch(`${use(context, server)}/`, { method });
      assert.deepEqual([status, seen], [expected, expected === 200 ? 2 : 1]);
    });
  }

  test("a GET that is cut after its head is sent again, even without a validator", async (context) => {
    let seen = 0;
    const server = await startRaw((_, socket) =>
      socket.end(`${FRESH}Content-Length: 4\r\n\r\n${seen++ ? "file" : ""}`),
    );
    assert.equal(await textOf(`${use(context, server)}/`), "200 file");
  });

  const [FILE, OTHER] = [randomBytes(300_000), randomBytes(300_000)];

  /** Cuts each of its first two answers after 100 KB. `later` is what it has after the first. */
  async function cutting(context, { scheme, first, later = first, ranges = true }) {
    const asked = [];
    const server = await startServer(
      ({ headers, stream }, response) => {
        const { etag, body } = asked.push(headers.range) === 1 ? first : later;
        const from =
          ranges && etag && headers["if-range"] === etag ? Number(/\d+/.exec(headers.range)) : 0;
        response.writeHead(from ? 206 : 200, {
          "cache-control": "max-age=3600",
          "content-length": body.length - from,
          ...(etag && { etag }),
          ...(from && { "content-range": `bytes ${from}-${body.length - 1}/${body.length}` }),
        });
        if (asked.length > 2) return response.end(body.subarray(from));
        const cut = () => (stream ? stream.destroy(new Error("cut")) : response.destroy());
        response.write(body.subarray(from, from + 100_000), () => sleep(100).then(cut));
      },
      scheme === "https" ? { secure } : {},
    );
    return { url: `${use(context, server, scheme)}/file.bin`, asked };
  }

  for (const scheme of ["http", "https"]) {
    test(`a download over ${scheme} is resumed by ranges, and stored whole`, async (context) => {
      const { url, asked } = await cutting(context, { scheme, first: { etag: '"1"', body: FILE } });
      for (const from of ["origin", "local"]) {
        const got = await agent.fetch(url);
        assert.deepEqual([got.status, got.from, got.body.equals(FILE)], [200, from, true]);
      }
      assert.deepEqual(asked, [undefined, "bytes=100000-", "bytes=200000-"]);
    });
  }

  test("a download from a server without ranges is resumed from the whole file", async (context) => {
    const { url } = await cutting(context, { first: { etag: '"1"', body: FILE }, ranges: false });
    assert.ok((await agent.fetch(url)).body.equals(FILE));
  });

  for (const [name, first, later] of [
    ["another ETag", '"1"', '"2"'],
    ["the same weak ETag", 'W/"1"', 'W/"1"'],
    ["no validator"],
  ]) {
    test(`a file that has changed, with ${name}, is never spliced`, async (context) => {
      const { url } = await cutting(context, {
        first: { etag: first, body: FILE },
        later: { etag: later, body: OTHER },
      });
      await assert.rejects(agent.fetch(url));
      const whole = await until("a whole answer", () => agent.fetch(url).catch(() => null), SOON);
      assert.ok(whole.body.equals(OTHER));
    });
  }
});

describe("no request waits for another", () => {
  for (const scheme of ["http", "https"]) {
    for (const [kind, when] of [
      ["hang", "before the head"],
      ["stall", "in mid-body"],
    ]) {
      test(`140 clients that leave ${when} over ${scheme} hold nothing up, and are cancelled`, async (context) => {
        const origin = await startSlowOrigin(scheme === "https" ? { secure } : {});
        const base = use(context, origin, scheme);
        const clients = await inParallel(140, 20, (index) =>
          begin(agent, `${base}/${kind}/${index % 2 ? "stored" : "passed"}/${index}`),
        );
        await until("all to reach the origin", () => origin.open.size === 140, SOON);
        assert.equal(await textOf(`${base}/small`), "200 small");
        for (const client of clients) client.destroy();
        await until("the origin to be left alone", () => origin.open.size === 0, SOON);
        assert.equal(origin.seen.length, 141);
      });
    }
  }

  test("so are the streams that an HTTP/2 client resets", async (context) => {
    const origin = await startSlowOrigin({ secure });
    const client = await session(agent, use(context, origin, "https"));
    const streams = ["/hang/stored", "/stall/stored", "/stall/passed"].map((path) =>
      client.request({ ":path": path }),
    );
    await until("all to reach the origin", () => origin.open.size === 3, SOON);
    for (const stream of streams) stream.close(8);
    await until("the origin to be left alone", () => origin.open.size === 0, SOON);
    client.destroy();
  });

  test("a fetch goes on for whoever follows it, and ends with the last to leave", async (context) => {
    const origin = await startSlowOrigin();
    const base = use(context, origin);
    for (const follows of [true, false]) {
      const url = `${base}/hang/stored/${follows}`;
      const leader = await begin(agent, url);
      await until("the leader's request", () => origin.open.size === 1, SOON);
      const follower = await begin(agent, url);
      await sleep(400);
      leader.destroy();
      await sleep(700);
      assert.equal(origin.open.size, 1);
      if (follows) {
        const [response] = origin.open;
        response.writeHead(200, { "cache-control": "max-age=3600" }).write("who");
        const [answer] = await once(follower, "response");
        response.end("le");
        assert.equal(await text(answer), "whole");
      }
      follower.destroy();
      await until("the origin to be left alone", () => origin.open.size === 0, SOON);
    }
    assert.equal(origin.seen.length, 2);
  });

  test("requests behind a hung fetch of their URL get the file, from one more", async (context) => {
    let seen = 0;
    const server = await startRaw(
      (_, socket) => seen++ && socket.write(`${FRESH}Content-Length: 4\r\n\r\nfile`),
    );
    const url = `${use(context, server)}/`;
    const hung = await begin(agent, url);
    await until("the first request", () => seen === 1, SOON);
    const answers = await inParallel(10, 10, () => textOf(url));
    assert.deepEqual([new Set(answers), seen], [new Set(["200 file"]), 2]);
    hung.destroy();
  });

  test("a request that is pipelined behind a slow one is still answered", async (context) => {
    const origin = await startSlowOrigin();
    const base = use(context, origin);
    const socket = net.connect(agent.proxyPort, "127.0.0.1");
    socket.write(`GET ${base}/hang HTTP/1.1\r\nHost: a\r\n\r\n`);
    await until("the first request", () => origin.open.size === 1, SOON);
    socket.write(`GET ${base}/small HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`);
    await sleep(800);
    for (const response of origin.open) response.end("late");
    assert.match(`${await buffer(socket)}`, /late.*200 OK.*small/s);
  });

  test("readers that have paused do not stop an HTTP/2 origin's other files", async (context) => {
    const origin = await startSlowOrigin({ secure });
    const base = use(context, origin, "https");
    const clients = await inParallel(20, 20, (index) =>
      begin(agent, `${base}/flood/passed/${index}`),
    );
    let before;
    await until(
      "the downloads to come to rest",
      async () => {
        const sent = [...origin.sockets].reduce((sum, socket) => sum + socket.bytesWritten, 0);
        if (sent > 20e6 && sent === before) return true;
        before = sent;
        await sleep(300);
      },
      SOON,
    );
    assert.equal(await textOf(`${base}/small`), "200 small");
    for (const client of clients) client.destroy();
  });

  test("700 hung requests leave threads for that origin and for others", async (context) => {
    const origin = await startSlowOrigin();
    const base = use(context, origin);
    const clients = await inParallel(700, 50, (index) =>
      begin(agent, `${base}/hang/passed/${index}`),
    );
    await until("all to reach the origin", () => origin.open.size === 700, 2 * SOON);
    assert.equal(await textOf(`${base}/small`), "200 small");
    assert.equal(await textOf(`http://b.store.test:${origin.port}/small`), "200 small");
    for (const client of clients) client.destroy();
  });

  test("hundreds of hosts leave a bounded number of connections open", async (context) => {
    const origin = await startSlowOrigin();
    origin.keepAliveTimeout = 0;
    use(context, origin);
    const answers = await inParallel(MANY.length, 50, (index) =>
      textOf(`http://${MANY[index]}:${origin.port}/small`),
    );
    assert.deepEqual(new Set(answers), new Set(["200 small"]));
    await until("idle connections to be closed", () => origin.sockets.size <= 128, SOON);
  });
});
