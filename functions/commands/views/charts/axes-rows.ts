/** The rows of bar, line and area charts: summed where they would be stacked, thinned where crowded. */
import { counted } from "../../../chain/counted.ts";
import { isNumber } from "../../../table/convert.ts";
import { groupRows, orderBy, rankColumn, type Ranks, sortRows } from "../../../table/grouping.ts";
import { keepRows, sliceRows, takeRows } from "../../../table/rows.ts";
import { columnInMemory, columnNamed, type Table } from "../../../table/table.ts";
import { take } from "../../../table/vector.ts";
import type { Context } from "../../command.ts";
import { seriesOf } from "./fields.ts";
import { isHorizontal, type Plot } from "./plot.ts";
import { columnsNamed, MOST_MARKS, numbersOf, seriesIn, summaryOf } from "./rows.ts";

/** Of more categories than fit, so many are still readable. */
const LARGEST_BARS = 50;

/** A screen is not wider than this, so a line needs no more stretches. */
const MOST_STRETCHES = 1_000;

export function lengthChannel(plot: Plot): "x" | "y" {
  return plot.type === "bar" && isHorizontal(plot) ? "x" : "y";
}

/** Whether the plot has lengths to aggregate. Categories on both axes have none. */
export function isMeasured(plot: Plot): boolean {
  const column = plot.channels[lengthChannel(plot)];
  return column === undefined || isNumber(column.type) || plot.aggregate !== undefined;
}

/** One row for each place and series. A table that has only one keeps its order. */
export async function aggregated(
  data: Table,
  plot: Plot,
  formula: string,
  context: Context,
): Promise<Table> {
  const length = lengthChannel(plot);
  const measured = isMeasured(plot) ? [length] : [];
  const carried = columnsNamed(data, ["label", "tooltip", "size"]).map(({ name }) => name);
  const keys = data.columns.filter(({ name }) => ![...measured, ...carried].includes(name));
  const grouping = await groupRows(data, keys, context);
  if (grouping.count === data.rows && !formula.startsWith("count(")) {
    return data;
  }
  const isTotal = (name: string) =>
    name === length || Object.entries(plot.channels)
      .some(([channel, column]) => channel === name && column === plot.channels[length]);
  const formulas = [...measured, ...carried]
    .map((name) => [name, isTotal(name) ? formula : `first(${name})`]);
  return summaryOf(data, grouping, Object.fromEntries(formulas), context);
}

/** The bars of the categories with the greatest totals, greatest first. */
export async function largestBars(data: Table, plot: Plot, context: Context): Promise<Table> {
  const length = lengthChannel(plot);
  const category = columnsNamed(data, [length === "x" ? "y" : "x"]);
  const grouping = await groupRows(data, category, context);
  const formula = isMeasured(plot) ? `abs(sum(${length}))` : "count()";
  const totals = await summaryOf(data, grouping, { total: formula }, context);
  const best = orderBy(await rankColumn(columnNamed(totals, "total"), totals.rows, true));
  const places = new Int32Array(grouping.count);
  best.forEach((group, place) => places[group] = place);
  const ranks = { ids: grouping.ids.map((group) => places[group]), count: grouping.count };
  const rows = orderBy(ranks).filter((row) => ranks.ids[row] < LARGEST_BARS);
  const kept = await sliceRows(await takeRows(data, rows, context), 0, MOST_MARKS, context);
  const text = `Shows the largest ${counted(kept.rows, "bar")} of ${counted(data.rows, "bar")}.`;
  context.tell({ level: "warning", text });
  return kept;
}

/** Cuts the values of x, in order, into stretches that all lines share. */
async function stretchesOf(data: Table, most: number) {
  const { ids, count, values } = await rankColumn(columnNamed(data, "x"), data.rows, false);
  const stretches = Math.min(count, most);
  const ranks: Ranks = { ids: ids.map((rank) => rank * stretches / count), count: stretches };
  const firstRanks = ranks.ids.map((stretch) => Math.ceil(stretch * count / stretches));
  return { ...ranks, starts: () => take(values, firstRanks) };
}

/** Keeps each stretch's lowest and highest point, so that no peak is lost as in a sample. */
export async function outlineOf(data: Table, plot: Plot, context: Context): Promise<Table> {
  const lines = await seriesIn(data, seriesOf(plot), "line", context);
  const most = Math.min(MOST_STRETCHES, Math.floor(MOST_MARKS / 2 / lines.count));
  const stretches = await stretchesOf(data, most);
  const values = await numbersOf(data, "y");
  const lows = new Int32Array(lines.count * stretches.count).fill(-1);
  const highs = lows.slice();
  for (let row = 0; row < values.length; row++) {
    const at = lines.ids[row] * stretches.count + stretches.ids[row];
    // A missing value is kept only where its stretch has no other, and then leaves a gap.
    const isFirst = lows[at] < 0 || Number.isNaN(values[lows[at]]);
    lows[at] = isFirst || values[row] < values[lows[at]] ? row : lows[at];
    highs[at] = isFirst || values[row] > values[highs[at]] ? row : highs[at];
  }
  const mask = new Uint8Array(data.rows);
  [...lows, ...highs].filter((row) => row >= 0).forEach((row) => mask[row] = 1);
  const kept = await keepRows(data, mask, context);
  const text =
    `Shows ${counted(kept.rows, "point")} of ${counted(data.rows, "point")}: the lowest ` +
    `and the highest in each of ${counted(stretches.count, "part")} of x.`;
  context.tell({ level: "info", text });
  return sortRows(kept, columnsNamed(kept, ["x"]), false, context);
}

/** Stacked areas need their points at the same places, so each stretch gets its mean. */
export async function smoothed(data: Table, plot: Plot, context: Context): Promise<Table> {
  const areas = await seriesIn(data, seriesOf(plot), "area", context);
  const most = Math.min(MOST_STRETCHES, Math.floor(MOST_MARKS / areas.count));
  const stretches = await stretchesOf(data, most);
  const x = columnInMemory("x", stretches.starts());
  const columns = data.columns.map((column) => column.name === "x" ? x : column);
  const text = `Shows ${counted(data.rows, "point")} as the means of ${
    counted(stretches.count, "part")
  } of x.`;
  context.tell({ level: "info", text });
  return aggregated({ ...data, columns }, plot, "mean(y)", context);
}
