/** @import {Exchange} from "../shared/types.js" */
import { t } from "../shared/i18n.js";
import { ask } from "../ui/agent.js";
import { fill, h, inputById } from "../ui/dom.js";
import { size } from "../ui/format.js";
import { table } from "./table.js";

const MOST_ROWS = 200;
const COLUMNS = [
  "column_time.nowrap",
  "column_file.file",
  "column_source",
  "column_reason.muted",
  "column_size.number",
];
const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });

/** @param {() => void} redraw */
export function requestsPanel(redraw) {
  const filter = inputById("filter");
  filter.addEventListener("input", redraw);
  return async () => {
    /** @type {{requests: Exchange[]}} */
    const { requests } = await ask("recent", { limit: filter.value ? 1000 : MOST_ROWS });
    const wanted = filter.value.trim().toLowerCase();
    const shown = requests.filter((request) =>
      `${request.url} ${reasonOf(request)}`.toLowerCase().includes(wanted),
    );
    fill(
      "recent",
      table(
        COLUMNS,
        shown.slice(0, MOST_ROWS).map(row),
        wanted ? "requests_no_match" : "requests_empty",
      ),
    );
  };
}

/** @param {Exchange} request */
function row(request) {
  const { time, method, url, status, source, bytes } = request;
  const unusual = [method !== "GET" && method, status !== 200 && status].filter(Boolean).join(" ");
  return [
    clock.format(time),
    h(
      "div.row",
      {},
      h("span.url", { title: url }, url.replace(/^https:\/\//, "")),
      unusual && h("span.badge", {}, unusual),
    ),
    h(`span.key.${source}`, {}, t(`source_${source}`)),
    reasonOf(request),
    size(bytes),
  ];
}

/** @param {Exchange} request */
function reasonOf({ source, reason, explanation }) {
  return explanation || (reason !== source && reason) || t(`reason_${source}`);
}
