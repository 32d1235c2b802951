/** @import {Plan} from "../shared/types.js" */
import { PROBE_HOST } from "./probe.js";

/**
 * The proxy auto-config script for a plan. Names enter it only as JSON data.
 * @param {Plan} plan
 */
export function pacFor({ port, sites, plainHttp, except, upstream }) {
  const bypass = upstream.bypass ?? [];
  const data = {
    agent: `PROXY 127.0.0.1:${port}`,
    probe: PROBE_HOST,
    sites,
    plainHttp,
    except,
    http: upstream.http ? `PROXY ${upstream.http}` : "DIRECT",
    https: upstream.https ? `PROXY ${upstream.https}` : "DIRECT",
    names: bypass.filter((rule) => !rule.includes("/")),
    ranges: bypass.filter((rule) => rule.includes("/")),
  };
  return `var plan = ${asciiJson(data)};
function bypassed(host) {
  return plan.names.some(function (name) { return name === "<local>" ? isPlainHostName(host) : shExpMatch(host, name); })
    || /^[0-9.]+$|:/.test(host) && plan.ranges.some(function (range) { return isInNetEx(host, range); });
}
function FindProxyForURL(url, host) {
  if (host === plan.probe) return plan.agent;
  var scheme = url.slice(0, url.indexOf(":"));
  var usual = bypassed(host) ? "DIRECT" : scheme === "http" ? plan.http : plan.https;
  if (plan.except.indexOf(host) >= 0) return usual;
  var listed = (scheme === "https" || scheme === "http") && plan.sites.indexOf(host) >= 0;
  return listed || scheme === "http" && plan.plainHttp ? plan.agent + "; " + usual : usual;
}`;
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
