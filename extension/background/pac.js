/** @import {Plan} from "../shared/types.js" */
import { PROBE_HOST } from "./probe.js";

/**
 * The proxy auto-config script for a plan. Names enter it only as JSON data.
 * @param {Plan} plan
 */
export function pacFor({ port, sites, plainHttp, upstream }) {
  const bypass = upstream.bypass ?? [];
  const data = {
    agent: `PROXY 127.0.0.1:${port}`,
    probe: PROBE_HOST,
    sites,
    plainHttp,
    http: upstream.http ? `PROXY ${upstream.http}` : "DIRECT",
    https: upstream.https ? `PROXY ${upstream.https}` : "DIRECT",
    names: bypass.filter((rule) => !rule.includes("/")),
    ranges: bypass.flatMap(ipv4Range),
  };
  return `var plan = ${asciiJson(data)};
function bypassed(host) {
  return plan.names.some(function (name) { return name === "<local>" ? isPlainHostName(host) : shExpMatch(host, name); })
    || /^[0-9.]+$/.test(host) && plan.ranges.some(function (range) { return isInNet(host, range[0], range[1]); });
}
function FindProxyForURL(url, host) {
  if (host === plan.probe) return plan.agent;
  var scheme = url.slice(0, url.indexOf(":"));
  var usual = bypassed(host) ? "DIRECT" : scheme === "http" ? plan.http : plan.https;
  var listed = (scheme === "https" || scheme === "http") && plan.sites.indexOf(host) >= 0;
  return listed || scheme === "http" && plan.plainHttp ? plan.agent + "; " + usual : usual;
}`;
}

/**
 * @param {string} rule such as "10.0.0.0/8"
 * @returns {string[][]} its address and mask, or nothing for another kind of rule
 */
function ipv4Range(rule) {
  const [, address, bits] = /^(\d+\.\d+\.\d+\.\d+)\/(\d|[12]\d|3[0-2])$/.exec(rule) ?? [];
  if (!address) return [];
  const mask = [0, 8, 16, 24].map(
    (before) => 256 - 2 ** (8 - Math.min(8, Math.max(0, Number(bits) - before))),
  );
  return [[address, mask.join(".")]];
}

/**
 * Chromium refuses a script that is not ASCII.
 * @param {object} data
 */
function asciiJson(data) {
  return JSON.stringify(data).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
