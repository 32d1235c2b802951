/** @import {Stats} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { h, svg } from "../ui/dom.js";
import { axisTop, size, total } from "../ui/format.js";
import { SOURCES } from "../ui/parts.js";
import { table } from "./table.js";

const WIDTH = 1000;
const HEIGHT = 230;
const PLOT = { left: 60, top: 10, width: 940, height: 192 };
const BASELINE = PLOT.top + PLOT.height;

/**
 * Stacked bars of bytes by source, with the same figures as a table for screen readers.
 * @param {Stats["buckets"]} buckets
 * @param {string} range
 */
export function chart(buckets, range) {
  const format = new Intl.DateTimeFormat(
    undefined,
    range === "day" ? { hour: "numeric" } : { month: "short", day: "numeric" },
  );
  const top = axisTop(Math.max(...buckets.map(total)));
  const step = PLOT.width / buckets.length;
  const columns = buckets.map((bucket, index) => {
    const x = PLOT.left + index * step;
    const when = format.format(bucket.start);
    const labelled = (buckets.length - 2 - index) % 3 === 0;
    return svg(
      "g.column",
      {},
      svg(
        "title",
        {},
        [
          when,
          ...SOURCES.map((source) => `${t(`source_${source}`)}: ${size(bucket[source])}`),
        ].join("\n"),
      ),
      svg("rect.backdrop", { x, y: PLOT.top, width: step, height: PLOT.height }),
      ...stack(bucket, x + step * 0.18, step * 0.64, top),
      labelled && svg("text", { x: x + step / 2, y: HEIGHT - 8, "text-anchor": "middle" }, when),
    );
  });
  const rows = buckets.map((bucket) => [
    format.format(bucket.start),
    ...SOURCES.map((source) => size(bucket[source])),
  ]);
  return h(
    "div",
    {},
    svg(
      "svg.chart",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" },
      ...grid(top),
      ...columns,
    ),
    h(
      "div.unseen",
      {},
      table(["column_time", ...SOURCES.map((source) => `source_${source}`)], rows, "chart_empty"),
    ),
  );
}

/** @param {number} top */
function grid(top) {
  return [0, 0.5, 1].flatMap((share) => {
    const y = BASELINE - share * PLOT.height;
    return [
      svg("line", { x1: PLOT.left, x2: WIDTH, y1: y, y2: y }),
      svg("text", { x: PLOT.left - 10, y: y + 4, "text-anchor": "end" }, size(share * top)),
    ];
  });
}

/**
 * @param {Stats["buckets"][number]} bucket
 * @param {number} x
 * @param {number} width
 * @param {number} top the bytes at the top of the axis
 */
function stack(bucket, x, width, top) {
  let y = BASELINE;
  return SOURCES.filter((source) => bucket[source] > 0).map((source) => {
    const height = Math.max(1, (bucket[source] / top) * PLOT.height);
    y -= height;
    return svg(`rect.${source}`, { x, y, width, height, rx: 1.5 });
  });
}
