/** @import {Stats, Status} from "../shared/types.js" */
import { plural, t } from "../shared/i18n.js";
import { ask } from "../ui/agent.js";
import { byId, fill, h } from "../ui/dom.js";
import { percent, saved, size, total } from "../ui/format.js";
import { legend, SOURCES, sourceBar } from "../ui/parts.js";
import { browsingSummary } from "./browsing.js";
import { chart } from "./chart.js";
import { table } from "./table.js";

/** @param {() => void} redraw */
export function overviewPanel(redraw) {
  const range = () => byId("range").querySelector(":checked")?.getAttribute("value") ?? "day";
  byId("range").addEventListener("change", redraw);
  return async (/** @type {Status} */ status) => {
    fill("figures", ...figures(status));
    const asked = range();
    /** @type {Stats} */
    const { buckets, sites } = await ask("stats", { range: asked });
    const browsing = status.reach && (await ask("browsing", { range: asked }));
    if (asked !== range()) return;
    byId("browsing-card").hidden = !browsing;
    if (browsing) fill("browsing", ...browsingSummary(browsing));
    const any = buckets.some((bucket) => total(bucket) > 0);
    fill(
      "chart",
      any ? chart(buckets, asked) : h("p.empty", {}, t("chart_empty")),
      any && legend(),
    );
    fill("by-site", bySite(sites));
  };
}

/** @param {Status} status */
function figures({ bytes, peers, cache, group, members }) {
  return [
    [
      "saved",
      size(saved(bytes)),
      t("figure_saved_note", percent(saved(bytes) / Math.max(1, total(bytes)))),
    ],
    ["from_peers", size(bytes.peer), t("figure_from_peers_note", size(bytes.uploaded))],
    ...(members
      ? [
          [
            "group_saved",
            size(members.saved.bytes),
            plural("figure_group_saved_note", members.saved.members),
          ],
        ]
      : []),
    ["peers", peers.length.toLocaleString(), t(group ? "figure_peers_note" : "figure_peers_none")],
    ["cache", size(cache.used), t("figure_cache_note", size(cache.size))],
  ].map(([key, value, note]) =>
    h(
      "div.card.figure",
      { "data-figure": key },
      h("dt", {}, t(`figure_${key}`)),
      h("dd.value", {}, value),
      h("dd.muted", {}, note),
    ),
  );
}

/** @param {Stats["sites"]} sites */
function bySite(sites) {
  const largest = Math.max(1, ...sites.map(total));
  const columns = [
    "column_site.host",
    "column_share.untitled.wide",
    ...SOURCES.map((source) => `source_${source}.number`),
    "column_saved.number",
  ];
  const rows = sites.map((site) => [
    site.host,
    sourceBar(site, largest),
    ...SOURCES.map((source) => size(site[source])),
    h("b", {}, percent(saved(site) / Math.max(1, total(site)))),
  ]);
  return table(columns, rows, "by_site_empty");
}
