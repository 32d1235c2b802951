/**
 * @typedef {object} Completed
 * @property {string} url
 * @property {string} method
 * @property {number} statusCode
 * @property {boolean} fromCache
 * @property {{name: string, value?: string}[]} [responseHeaders]
 * @property {number} [responseSize] Firefox only
 */

const VERSION_STAMP = /^(\?((v|ver|version)=[\w.-]{1,20}|\d{1,13}))?$/;
/** Addresses and names without a dot cannot be listed. */
const LISTABLE_HOST = /\.[a-z][a-z\d-]*$/;

/**
 * Estimates how many bytes of a response a group could have shared. It only ranks suggestions: the agent decides what is.
 * @param {Completed} response
 */
export function shareableBytes({
  url,
  method,
  statusCode,
  fromCache,
  responseHeaders = [],
  responseSize = 0,
}) {
  const { hostname, search } = new URL(url);
  if (method !== "GET" || statusCode !== 200 || fromCache) return 0;
  if (!LISTABLE_HOST.test(hostname) || !VERSION_STAMP.test(search)) return 0;

  /** @param {string} wanted */
  const header = (wanted) =>
    responseHeaders
      .filter(({ name }) => name.toLowerCase() === wanted)
      .map(({ value }) => value)
      .join(",");
  const control = header("cache-control").toLowerCase();
  if (/private|no-store|no-cache/.test(control)) return 0;
  const lifetime = /s-maxage="?(\d+)/.exec(control) ?? /max-age="?(\d+)/.exec(control);
  const fresh = lifetime
    ? Number(lifetime[1]) > 0
    : Date.parse(header("expires")) > Date.parse(header("date"));
  if (!fresh) return 0;
  return /^\d{1,12}$/.test(header("content-length"))
    ? Number(header("content-length"))
    : responseSize;
}
