import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { unite } from "../../table/caveats.ts";
import { convert } from "../../table/convert.ts";
import { takeRows } from "../../table/rows.ts";
import { batchesOf } from "../../table/scan.ts";
import { typeHolding } from "../../table/stack.ts";
import {
  BLOCK_ROWS,
  type Column,
  isBlank,
  MOST_ROWS,
  type Table,
  withColumns,
} from "../../table/table.ts";
import { concat, isMissingAt, slice, take, type Vector } from "../../table/vector.ts";
import { ColumnWriter } from "../../table/writer.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { columnsBut, selectColumns } from "./select.ts";

type Melted = { readonly names: Column; readonly values: Column; readonly sources: Int32Array };

/** Each row's values one below another, beside their columns' names and the row that they are of. */
async function melt(wide: Table, skipsMissing: boolean, context: Context): Promise<Melted> {
  const { columns } = wide;
  const type = typeHolding(columns);
  const dictionary = columns.map(({ name }) => name);
  const names = new ColumnWriter("text", context);
  const values = new ColumnWriter(type, context);
  const sources = new Int32Array(wide.rows * columns.length);
  const step = Math.ceil(BLOCK_ROWS / columns.length);
  let count = 0;
  for await (const { start, rows, vectors } of batchesOf(columns, wide.rows)) {
    for (let from = 0; from < rows; from += step) {
      const length = Math.min(step, rows - from);
      const parts = vectors.map((vector) => convert(slice(vector, from, from + length), type));
      const all = concat(type, parts);
      const order = byRow(all, length, columns.length, skipsMissing);
      const codes = order.map((at) => Math.floor(at / length));
      await names.push({ type: "text", dictionary, codes });
      await values.push(take(all, order));
      sources.set(order.map((at) => start + from + at % length), count);
      count += order.length;
    }
    context.progress((start + rows) / wide.rows);
  }
  const caveats = unite(...columns.map((column) => column.caveats));
  return {
    names: await names.finish(""),
    values: { ...await values.finish(""), caveats },
    sources: sources.subarray(0, count),
  };
}

/** The places of values that stand column after column, in the order of their rows. */
function byRow(all: Vector, rows: number, columns: number, skipsMissing: boolean): Int32Array {
  const order = new Int32Array(rows * columns);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    for (let at = row; at < order.length; at += rows) {
      order[count] = at;
      count += skipsMissing && isMissingAt(all, at) ? 0 : 1;
    }
  }
  return order.subarray(0, count);
}

export const unpivot = defineCommand({
  name: "unpivot",
  version: 1,
  parameters: {
    kept: { type: "selection", optional: true, help: "The columns that stay, as in `select`." },
    by: { type: "column", optional: true, help: "The new column for the others' names: `name`." },
    show: { type: "column", optional: true, help: "The new column for their values: `value`." },
    columns: { type: "selection", optional: true, help: "The columns to stack; the rest stay." },
    missing: {
      type: "choice",
      choices: ["keep", "drop"],
      default: "keep",
      help: "Whether a missing value gets a row.",
    },
  },
  forms: [
    "{kept} by {by} [show {show}]",
    "keep {kept}",
    "{columns} [as {by} {show}]",
  ],
  formTitles: {
    "{columns} [as {by} {show}]": "Stack these",
    "keep {kept}": "Stack the others",
    "{kept} by {by} [show {show}]": "Stack the others, and name them",
  },
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Turns columns into rows of a name and a value.",
    details: "`unpivot A by B show C` undoes `pivot A by B show C`. Or name the columns to " +
      "stack: `unpivot 2-5 as year sales`. Values of several types become text.",
    example: 'load "seattle-weather.csv"\nunpivot temp_max temp_min as reading degrees',
  },
  async run({ kept, by = "name", show = "value", columns = [], missing }, context) {
    const table = await context.table();
    const named = selectColumns(table, kept ?? columns);
    const others = columnsBut(table, named);
    const [staying, stacked] = kept ? [named, others] : [others, named];
    if (stacked.length === 0) {
      throw new ProblemError("This leaves no column to turn into rows.");
    }
    const most = table.rows * stacked.length;
    if (most > MOST_ROWS) {
      throw new ProblemError(`This would give ${counted(most, "row")}.`, { mend: "Filter first." });
    }
    context.reserve(4 * most);
    const isMixed = typeHolding(stacked) === "text" &&
      stacked.some((column) => column.type !== "text" && !isBlank(column));
    if (isMixed) {
      const text = `The columns are of several types, so "${show}" is text.`;
      context.tell({ level: "warning", text });
    }
    const melted = await melt({ ...table, columns: stacked }, missing === "drop", context);
    const repeated = await takeRows({ ...table, columns: staying }, melted.sources, context);
    const added = [{ ...melted.names, name: by }, { ...melted.values, name: show }];
    return gives(withColumns(repeated, [...repeated.columns, ...added]));
  },
});
