/** The steps from a table to the few rows that a chart draws. Each says what it changed. */
import { counted } from "../../../chain/counted.ts";
import { ProblemError } from "../../../chain/problem.ts";
import { columnFrom } from "../../../expr/evaluate.ts";
import { parseExpression } from "../../../script/expression-parser.ts";
import { isNumber, toNumeric } from "../../../table/convert.ts";
import { type Grouping, groupRows, oneGroup, orderBy, startsOf } from "../../../table/grouping.ts";
import { keepRows } from "../../../table/rows.ts";
import { sampleMask } from "../../../table/sampling.ts";
import { batchesOf, loadColumn } from "../../../table/scan.ts";
import { type Column, columnNamed, type Table } from "../../../table/table.ts";
import { type Context, scopeOf } from "../../command.ts";
import { USUAL_SEED } from "../../tables/sample.ts";
import { type Heading, ROW_COUNT } from "./fields.ts";
import { type Channel, isContinuous, type Plot, requireType } from "./plot.ts";

/** As many as a phone draws without a stall. */
export const MOST_MARKS = 5_000;

const MOST_SERIES = 200;

/** Columns are named after their channels, so that no user's name is ever a Vega field. */
export async function channelRows(table: Table, plot: Plot, context: Context): Promise<Table> {
  const columns: Column[] = [];
  for (const [name, column] of Object.entries(plot.channels)) {
    const hasGaps = column.chunks.some((chunk) => chunk.missing > 0);
    const isCategory = !isContinuous(column.type) && name !== "label" && name !== "tooltip";
    const named = { ...column, name };
    const scope = scopeOf({ ...table, columns: [named] }, context);
    columns.push(
      hasGaps && isCategory
        ? await columnFrom(name, parseExpression(`coalesce(${name}, "(missing)")`), scope, context)
        : named,
    );
  }
  return { ...table, columns };
}

export function columnsNamed(data: Table, names: readonly string[]): Column[] {
  return data.columns.filter(({ name }) => names.includes(name));
}

export async function numbersOf(data: Table, name: string): Promise<Float64Array> {
  return toNumeric(await loadColumn(columnNamed(data, name)), "number").values;
}

export function extentOf(values: Float64Array): readonly [number, number] {
  let least = Infinity;
  let most = -Infinity;
  for (let row = 0; row < values.length; row++) {
    least = values[row] < least ? values[row] : least;
    most = values[row] > most ? values[row] : most;
  }
  return [least, most];
}

/** Leaves out the rows that have no place on a scale: those missing, and those out of its limit. */
export async function placeable(
  data: Table,
  plot: Plot,
  limits: Readonly<Partial<Record<Channel, number>>>,
  context: Context,
): Promise<Table> {
  const scaled = Object.entries(plot.channels).flatMap(([channel, { name, type }]) => {
    const limit = Object.entries(limits).find(([limited]) => limited === channel)?.[1];
    return limit !== undefined && isContinuous(type) ? [{ channel, name, limit }] : [];
  });
  const mask = new Uint8Array(data.rows).fill(1);
  const columns = scaled.map(({ channel }) => columnNamed(data, channel));
  for await (const { start, vectors } of batchesOf(columns, data.rows)) {
    vectors.forEach((vector, at) => {
      const { values } = toNumeric(vector, "number");
      for (let row = 0; row < values.length; row++) {
        mask[start + row] &= Number(Math.abs(values[row]) <= scaled[at].limit);
      }
    });
  }
  const kept = await keepRows(data, mask, context);
  if (kept.rows < data.rows) {
    const names = [...new Set(scaled.map(({ name }) => `"${name}"`))].join(" or ");
    const text = `Not drawn: ${counted(data.rows - kept.rows, "row")} where ${names} is missing ` +
      "or out of range.";
    context.tell({ level: "warning", text });
  }
  return kept;
}

/** The limit that only a missing or infinite value is out of. */
export const FINITE = Number.MAX_VALUE;

export async function sampled(
  data: Table,
  most: number,
  context: Context,
): Promise<Table> {
  if (data.rows <= most) {
    return data;
  }
  const text = `Shows a random sample: ${counted(most, "row")} of ${counted(data.rows, "row")}.`;
  context.tell({ level: "info", text });
  return await keepRows(
    data,
    sampleMask(oneGroup(data.rows), Int32Array.of(most), USUAL_SEED),
    context,
  );
}

/** The groups' keys, and a column for each of these aggregate expressions. */
export async function summaryOf(
  data: Table,
  grouping: Grouping,
  formulas: Readonly<Record<string, string>>,
  context: Context,
): Promise<Table> {
  const scope = {
    ...scopeOf(grouping.keys, context),
    summarised: scopeOf(data, context, grouping),
  };
  const columns = [...grouping.keys.columns];
  for (const [name, formula] of Object.entries(formulas)) {
    columns.push(await columnFrom(name, parseExpression(formula), scope, context));
  }
  return { ...data, rows: grouping.count, columns };
}

/** What the length of a bar, slice or spoke stands for. */
export type Measure = { readonly heading: Heading; readonly formula: string };

export function measureOf({ channels, aggregate }: Plot, channel: "x" | "y"): Measure {
  const column = channels[channel];
  if (column === undefined) {
    return { heading: ROW_COUNT, formula: "count()" };
  }
  const formula = `${aggregate ?? "sum"}(${channel})`;
  if (aggregate === undefined) {
    return { heading: column, formula };
  }
  if (aggregate === "sum" || aggregate === "mean" || aggregate === "median") {
    requireType(
      column,
      aggregate === "sum" ? isNumber : isContinuous,
      `a ${aggregate} needs numbers`,
    );
  }
  const isFraction = isNumber(column.type) && (aggregate === "mean" || aggregate === "median");
  const type = aggregate === "count" ? "integer" : isFraction ? "number" : column.type;
  return { heading: { name: `${aggregate} of ${column.name}`, type }, formula };
}

export function tellSummed(
  plot: Plot,
  rows: number,
  marks: number,
  mark: string,
  context: Context,
) {
  const what = plot.channels.y === undefined ? "count" : plot.aggregate ?? "sum";
  if (marks < rows) {
    const text = `Each ${mark} is the ${what} of its rows: ${counted(rows, "row")} in ` +
      `${counted(marks, mark)}.`;
    context.tell({ level: "info", text });
  }
}

/** Groups that each get a line or a box, and so must be few. */
export async function seriesIn(
  data: Table,
  names: readonly string[],
  mark: string,
  context: Context,
): Promise<Grouping> {
  const grouping = await groupRows(data, columnsNamed(data, names), context);
  if (grouping.count > MOST_SERIES) {
    throw new ProblemError(`This would draw ${counted(grouping.count, mark)}.`, {
      mend:
        `At most ${MOST_SERIES} can be told apart: choose a column with fewer values, or filter.`,
    });
  }
  return grouping;
}

/** Each group's numbers, from least to greatest. */
export function sortedInGroups(values: Float64Array, grouping: Grouping): Float64Array[] {
  const order = orderBy(grouping);
  const starts = startsOf(grouping);
  const grouped = values.map((_, at) => values[order[at]]);
  return Array.from(
    { length: grouping.count },
    (_, group) => grouped.subarray(starts[group], starts[group + 1]).sort(),
  );
}
