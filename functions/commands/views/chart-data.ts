/** The rows that a chart draws: few enough for a phone, with a message where that changed them. */
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { columnFrom } from "../../expr/evaluate.ts";
import { parseExpression } from "../../script/expression-parser.ts";
import { isNumber } from "../../table/convert.ts";
import { groupRows, sortRows } from "../../table/grouping.ts";
import { takeRows } from "../../table/rows.ts";
import { inMemory, type Table } from "../../table/table.ts";
import { type Context, scopeOf } from "../command.ts";
import { isHorizontal, type Plot } from "./chart-spec.ts";

export const MOST_MARKS = 5_000;

/** Its columns are named after their channels, so that no user's name is ever a Vega field. */
export async function drawnRows(table: Table, plot: Plot, context: Context): Promise<Table> {
  const columns = Object.entries(plot.channels)
    .flatMap(([name, column]) => column === undefined ? [] : [{ ...column, name }]);
  const data = { ...table, columns };
  if (plot.type === "bar") {
    return summed(data, plot, context);
  }
  if (data.rows <= MOST_MARKS) {
    return data;
  }
  const series = columns.filter(({ name, type }) =>
    name === "subgroup" || (name === "colour" && type === "text")
  );
  const x = columns.filter(({ name }) => name === "x");
  const ordered = plot.type === "point"
    ? data
    : await sortRows(data, [...series, ...x], false, inMemory(context));
  const step = (data.rows - 1) / (MOST_MARKS - 1);
  const text = `Shows a sample: ${counted(MOST_MARKS, "row")}, evenly spaced, of ${
    counted(data.rows, "row")
  }.`;
  context.tell({ level: "info", text });
  return takeRows(
    ordered,
    new Int32Array(MOST_MARKS).map((_, at) => Math.round(at * step)),
    context,
  );
}

/** Rows of one bar would be stacked anyway, so they are summed. */
async function summed(data: Table, plot: Plot, context: Context): Promise<Table> {
  const length = isHorizontal(plot) ? "x" : "y";
  const measure = data.columns.find(({ name }) => name === length);
  const isSummed = measure !== undefined && isNumber(measure.type);
  const notKeys = [isSummed ? length : "", "label", "tooltip"];
  const keys = data.columns.filter(({ name }) => !notKeys.includes(name));
  const grouping = await groupRows(data, keys, context);
  if (grouping.count > MOST_MARKS) {
    throw new ProblemError(`This would draw ${counted(grouping.count, "bar")}.`, {
      mend: `At most ${MOST_MARKS} fit: summarise or filter first, or use type=line or type=point.`,
    });
  }
  if (grouping.count === data.rows) {
    return data;
  }
  const scope = {
    ...scopeOf(grouping.keys, context),
    summarised: scopeOf(data, context, grouping),
  };
  const columns = [...grouping.keys.columns];
  for (const { name } of data.columns.filter((column) => !keys.includes(column))) {
    const isTotal = name === length ||
      (name === "label" && plot.channels.label === plot.channels[length]);
    const formula = parseExpression(`${isTotal ? "sum" : "first"}(${name})`);
    columns.push(await columnFrom(name, formula, scope, context));
  }
  if (isSummed) {
    const text = `Each bar is the sum of its rows: ${counted(data.rows, "row")} in ${
      counted(grouping.count, "bar")
    }.`;
    context.tell({ level: "info", text });
  }
  return { ...data, rows: grouping.count, columns };
}
