/** @import {Bytes} from "../shared/types.js" */

/** As in the settings file and the commands, a kilobyte is 1,024 bytes. */
const KILO = 1024;
const UNITS = ["B", "KB", "MB", "GB", "TB"];

/**
 * A size, rounded for reading.
 * @param {number} bytes
 * @param {string} [locale]
 */
export function size(bytes, locale) {
  const power = Math.max(
    0,
    UNITS.findLastIndex((_, index) => bytes >= KILO ** index * (1 - 0.5 / KILO)),
  );
  const amount = bytes / KILO ** power;
  return `${amount.toLocaleString(locale, { maximumFractionDigits: amount < 99.95 ? 1 : 0 })}\u00a0${UNITS[power]}`;
}

/**
 * A size as a setting: the shortest text that the agent reads as the same number.
 * @param {number} bytes
 */
export function exactSize(bytes) {
  for (let power = UNITS.length - 1; power > 0; power--) {
    const amount = Number((bytes / KILO ** power).toFixed(2));
    if (amount >= 1 && Math.floor(amount * KILO ** power) === bytes)
      return `${amount} ${UNITS[power]}`;
  }
  return `${bytes} B`;
}

/** @param {number} fraction */
export function percent(fraction) {
  return fraction.toLocaleString(undefined, { style: "percent" });
}

/** @param {Bytes} bytes */
export function saved({ local, peer }) {
  return local + peer;
}

/** @param {Bytes} bytes */
export function total(bytes) {
  return saved(bytes) + bytes.origin;
}

/**
 * The top of a chart's axis: the least round size that halves well and is no less than the value.
 * @param {number} bytes
 */
export function axisTop(bytes) {
  const unit = KILO ** Math.max(1, Math.floor(Math.log2(bytes) / 10));
  const steps = [1, 10, 100].flatMap((scale) => [1, 2, 3, 4, 6, 8].map((step) => step * scale));
  return (steps.find((step) => step * unit >= bytes) ?? KILO) * unit;
}
