/** @import {Member, Status} from "../shared/types.js" */
import { plural, t } from "../shared/i18n.js";
import { labelOf, shortId } from "../shared/members.js";
import { h, svg } from "../ui/dom.js";

const RADIUS = 140;
/** Beyond this many, names would overlap; each dot still has its tooltip. */
const MOST_LABELS = 24;
const LONGEST_NAME = 12;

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
export function ring({ node_id, name, peers, leaf_set }) {
  const self = node_id ?? "";
  const from = pointOf(self, RADIUS);
  const chords = leaf_set.map((id) => {
    const to = pointOf(id, RADIUS);
    return svg("path.chord", {
      d: `M${from.x} ${from.y}Q${(from.x + to.x) / 4} ${(from.y + to.y) / 4} ${to.x} ${to.y}`,
    });
  });
  const others = peers.map(({ id, name, host }) => ({
    id,
    name,
    kind: leaf_set.includes(id) ? "peer" : "origin",
    title: host,
  }));
  const nodes = [{ id: self, name, kind: "local", title: t("ring_self") }, ...others];
  const keys = Object.entries({ local: "ring_self", peer: "ring_leaf", origin: "ring_other" });
  return [
    svg(
      "svg.ring",
      {
        viewBox: "-230 -185 460 370",
        role: "img",
        "aria-label": plural("ring_label", peers.length, leaf_set.length),
      },
      svg("circle.track", { r: RADIUS }),
      ...chords,
      ...nodes.toReversed().map(({ id, name, kind, title }) => {
        const { x, y } = pointOf(id, RADIUS);
        return svg(
          `circle.node.${kind}`,
          { cx: x, cy: y, r: id === self ? 10 : 7 },
          svg("title", {}, `${labelOf({ id, name })} ${title}`),
        );
      }),
      ...labels(nodes.slice(0, peers.length > MOST_LABELS ? 1 : undefined)),
    ),
    h("ul.legend", {}, ...keys.map(([kind, key]) => h(`li.key.${kind}`, {}, t(key)))),
  ];
}

/** @param {Member[]} members the earlier keeps its label where two would touch */
function labels(members) {
  /** @type {{x: number, y: number, member: Member}[]} */
  const placed = [];
  for (const member of members) {
    const { x, y } = pointOf(member.id, RADIUS + 28);
    // Labels are wider than they are tall, so those at the sides stand further off.
    const wide = Math.round(x * 1.15);
    if (placed.every((other) => Math.abs(other.x - wide) > 72 || Math.abs(other.y - y) > 24))
      placed.push({ x: wide, y, member });
  }
  return placed.flatMap(({ x, y, member }) => {
    const letters = [...(member.name ?? "")];
    const name =
      letters.length > LONGEST_NAME
        ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…`
        : member.name;
    const centred = { x, "text-anchor": "middle" };
    return [
      name && svg("text.name", { ...centred, y: y - 2 }, name),
      svg("text.mono", { ...centred, y: y + (name ? 10 : 4) }, shortId(member)),
    ];
  });
}
