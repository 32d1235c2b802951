/** @import {Status} from "../shared/types.js" */
import { plural, t } from "../shared/i18n.js";
import { h, svg } from "../ui/dom.js";

const RADIUS = 140;
/** Beyond this many, names would overlap; each dot still has its tooltip. */
const MOST_LABELS = 24;

/**
 * Where an id lies, with zero at the top.
 * @param {string} id in hex
 * @param {number} radius
 */
function pointOf(id, radius) {
  const angle = ((Number.parseInt(id.slice(0, 8), 16) || 0) / 2 ** 32) * 2 * Math.PI;
  return { x: Math.round(radius * Math.sin(angle)), y: Math.round(-radius * Math.cos(angle)) };
}

/**
 * The ring of ids, with a chord from this node to each member of its leaf set.
 * @param {Status} status
 */
export function ring({ node_id, peers, leaf_set }) {
  const self = node_id ?? "";
  const from = pointOf(self, RADIUS);
  const chords = leaf_set.map((id) => {
    const to = pointOf(id, RADIUS);
    return svg("path.chord", {
      d: `M${from.x} ${from.y}Q${(from.x + to.x) / 4} ${(from.y + to.y) / 4} ${to.x} ${to.y}`,
    });
  });
  const others = peers.map(({ id, host }) => ({
    id,
    kind: leaf_set.includes(id) ? "peer" : "origin",
    title: host,
  }));
  const nodes = [{ id: self, kind: "local", title: t("ring_self") }, ...others];
  const keys = Object.entries({ local: "ring_self", peer: "ring_leaf", origin: "ring_other" });
  return [
    svg(
      "svg.ring",
      {
        viewBox: "-195 -180 390 360",
        role: "img",
        "aria-label": plural("ring_label", peers.length, leaf_set.length),
      },
      svg("circle.track", { r: RADIUS }),
      ...chords,
      ...nodes.toReversed().map(({ id, kind, title }) => {
        const { x, y } = pointOf(id, RADIUS);
        return svg(
          `circle.node.${kind}`,
          { cx: x, cy: y, r: id === self ? 10 : 7 },
          svg("title", {}, `${id.slice(0, 8)} ${title}`),
        );
      }),
      ...labels(nodes.slice(0, peers.length > MOST_LABELS ? 1 : undefined).map(({ id }) => id)),
    ),
    h("ul.legend", {}, ...keys.map(([kind, key]) => h(`li.key.${kind}`, {}, t(key)))),
  ];
}

/** @param {string[]} ids the earlier keeps its label where two would touch */
function labels(ids) {
  /** @type {{x: number, y: number, id: string}[]} */
  const placed = [];
  for (const id of ids) {
    const { x, y } = pointOf(id, RADIUS + 28);
    if (placed.every((other) => Math.abs(other.x - x) > 32 || Math.abs(other.y - y) > 13))
      placed.push({ x, y, id });
  }
  return placed.map(({ x, y, id }) =>
    svg("text.mono", { x, y: y + 4, "text-anchor": "middle" }, id.slice(0, 4)),
  );
}
