// A recorded file as the replay serves it: filler of its size, under its caching headers.
import { createCipheriv, createHash } from "node:crypto";
import { gzipSync } from "node:zlib";

export const GIF = Buffer.from("R0lGODlhAQABAIAAAP///wAAACwAAAAAAQABAAACAkQBADs=", "base64");

const TYPES = {
  image: "image/gif",
  script: "text/javascript",
  style: "text/css",
  font: "font/woff2",
  empty: "application/octet-stream",
};
const STARTED = Date.now();
const LONGEST_MS = 1e12;

/** Enough for the pages that a class opens. */
const BODIES_KEPT = 1000;
const bodies = new Map();

const hash = (algorithm, data, encoding = "hex") =>
  createHash(algorithm).update(data).digest(encoding);
const httpDate = (time) => new Date(time).toUTCString();

/** @param request the headers of the request, by lower-case name */
export function responseFor(file, request) {
  const was = file.headers;
  let body = bodyOf(file);
  const sinceRecording = (date) => Math.min(LONGEST_MS, Date.parse(date) - file.time || 0);
  const headers = {
    "content-type": TYPES[file.kind],
    "cache-control": was["cache-control"],
    vary: was.vary,
    expires: was.expires && httpDate(Date.now() + sinceRecording(was.expires)),
    "last-modified":
      was["last-modified"] && httpDate(STARTED + sinceRecording(was["last-modified"])),
    "set-cookie": was["set-cookie"] && `${cookieName(was)}=1; Secure; SameSite=None`,
    "access-control-allow-origin":
      was["access-control-allow-origin"] === "*" ? "*" : request.origin,
    server: isFromBucket(was) && "AmazonS3",
    etag: was.etag && entityTag(file, body),
  };
  if (was["content-encoding"] && request["accept-encoding"]?.includes("gzip")) {
    headers["content-encoding"] = "gzip";
    body = gzipSync(body, { level: 0 });
  }
  return {
    headers: Object.fromEntries(Object.entries(headers).filter(([, value]) => value)),
    body,
  };
}

/** The same for every request, and a valid image, script or style. */
export function bodyOf(file) {
  if (!bodies.has(file)) {
    if (bodies.size === BODIES_KEPT) bodies.clear();
    bodies.set(file, fillerFor(file));
  }
  return bodies.get(file);
}

function fillerFor({ url, kind, size }) {
  const stream = createCipheriv("aes-256-ctr", hash("sha256", url, "buffer"), Buffer.alloc(16));
  const filler = stream.update(Buffer.alloc(Math.floor((size * 3) / 4))).toString("base64url");
  return kind === "image"
    ? Buffer.concat([GIF, Buffer.from(filler)])
    : Buffer.from(`/*${filler}*/`);
}

const cookieName = (headers) => /^[\w.-]+(?==)/.exec(headers["set-cookie"])?.[0] ?? "id";

function isFromBucket(headers) {
  const names = Object.keys(headers);
  return (
    /^(AmazonS3|UploadServer)$/i.test(headers.server) ||
    names.some((name) => /^x-(amz-(?!cf-)|goog-|ms-blob-)/.test(name))
  );
}

/** A true hash where Express or a storage service made the recorded tag. Others only look like one. */
function entityTag({ url, headers }, body) {
  if (/^(W\/)?"[0-9a-f]+-[\w+/]{27}"$/.test(headers.etag)) {
    return `W/"${body.length.toString(16)}-${hash("sha1", body, "base64").slice(0, 27)}"`;
  }
  const weak = headers.etag.startsWith("W/") ? "W/" : "";
  const digits = /^(?:W\/)?"?([0-9a-f]{32,64})"?$/i.exec(headers.etag)?.[1].length ?? 12;
  const isTrue = digits === 32 && isFromBucket(headers);
  return `${weak}"${isTrue ? hash("md5", body) : hash("sha256", url).slice(0, digits)}"`;
}
