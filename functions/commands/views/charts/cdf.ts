/** The share of the rows that are at or below each value. */
import { counted } from "../../../chain/counted.ts";
import { isTemporal } from "../../../table/convert.ts";
import { takeRows } from "../../../table/rows.ts";
import { columnInMemory, type Table } from "../../../table/table.ts";
import type { Context } from "../../command.ts";
import { fieldOf, printed, seriesEncoding, seriesOf, seriesTooltips } from "./fields.ts";
import { isContinuous, type Picture, type Plot, requireType } from "./plot.ts";
import { FINITE, MOST_MARKS, numbersOf, placeable, seriesIn, sortedInGroups } from "./rows.ts";

const MOST_STEPS = 1_000;

type Step = { readonly line: number; readonly value: number; readonly share: number };

/** A step for each distinct value; or of those, one whenever the line has risen by 1 in `most`. */
function stepsOf(sorted: Float64Array, line: number, most: number): { steps: Step[]; all: number } {
  const isEnd = (at: number) => sorted[at] !== sorted[at + 1];
  const all = sorted.reduce((count, _, at) => count + Number(isEnd(at)), 0);
  const steps = all > 0 ? [{ line, value: sorted[0], share: 0 }] : [];
  let reached = -1;
  sorted.forEach((value, at) => {
    const level = Math.floor((at + 1) * most / sorted.length);
    if (isEnd(at) && (all <= most || level > reached)) {
      steps.push({ line, value, share: (at + 1) / sorted.length });
      reached = level;
    }
  });
  return { steps, all };
}

export async function cdf(plot: Plot, given: Table, context: Context): Promise<Picture> {
  const { x } = plot.channels;
  requireType(x, isContinuous, "a cumulative distribution needs numbers or dates");
  const rows = await placeable(given, plot, { x: FINITE }, context);
  const lines = await seriesIn(rows, seriesOf(plot), "line", context);
  const most = Math.min(MOST_STEPS, Math.floor(MOST_MARKS / lines.count));
  const found = sortedInGroups(await numbersOf(rows, "x"), lines)
    .map((sorted, line) => stepsOf(sorted, line, most));
  if (found.some(({ all }) => all > most)) {
    const text = `Summarised ${counted(rows.rows, "row")} in ${counted(most, "step")} a line.`;
    context.tell({ level: "info", text });
  }
  const steps = found.flatMap((each) => each.steps);
  const keys = await takeRows(lines.keys, Int32Array.from(steps, ({ line }) => line), context);
  const type = x.type === "text" ? "number" : x.type;
  const columns = [
    columnInMemory("x", { type, values: Float64Array.from(steps, ({ value }) => value) }),
    columnInMemory("y", { type: "number", values: Float64Array.from(steps, ({ share }) => share) }),
    ...keys.columns,
  ];
  const share = { field: "y", type: "quantitative", title: "Share of rows at or below" };
  const spec = {
    mark: { type: "line", interpolate: "step-after", color: plot.direct.colour },
    encoding: {
      x: { ...fieldOf("x", x), scale: isTemporal(type) ? { type: "utc" } : { zero: false } },
      y: { ...share, axis: { format: ".0%" }, scale: { domain: [0, 1] } },
      order: { field: "y", type: "quantitative" },
      ...seriesEncoding(plot),
      tooltip: [printed("x", x), { ...share, format: ".1%" }, ...seriesTooltips(plot)],
    },
  };
  return { spec, data: { ...rows, rows: steps.length, columns } };
}
