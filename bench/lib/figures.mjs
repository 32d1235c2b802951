// Rounds, medians and tables.

/**
 * Runs every contender once a round, starting one further along each time, so that drift in the
 * machine's speed falls on all alike. Returns `{name: [a result for each round]}`.
 */
export async function interleave(rounds, contenders) {
  const names = Object.keys(contenders);
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      results[name].push(await contenders[name]());
    }
  }
  return results;
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Round by round. */
export const ratios = (values, base) => values.map((value, round) => value / base[round]);

export const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

/** "1.25 (1.10-1.31)" */
export function spread(values) {
  const figures = [median(values), Math.min(...values), Math.max(...values)];
  const [middle, low, high] = figures.map((value) => value.toFixed(2));
  return `${middle} (${low}-${high})`;
}

const verdict = (words, met) => `${words}: ${met ? "met" : "MISSED"}`;
export const atLeast = (goal, values) => verdict(`at least ${goal}`, median(values) >= goal);
export const atMost = (goal, values) => verdict(`at most ${goal}`, median(values) <= goal);

/** A Markdown table, whose first row is the heading. */
export function table(rows) {
  const cells = rows.map((row) => rows[0].map((_, column) => String(row[column] ?? "")));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  const rule = widths.map((width) => "-".repeat(width));
  return [cells[0], rule, ...cells.slice(1)].map(line).join("\n");
}

/** The milliseconds that `action` takes. */
export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}
