import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Literal } from "../../script/signature.ts";
import { unite } from "../../table/caveats.ts";
import type { Grouping } from "../../table/grouping.ts";
import { type Patch, patched } from "../../table/patch.ts";
import { loadColumn } from "../../table/scan.ts";
import {
  BLOCK_ROWS,
  bytesOf,
  type Column,
  columnNamed,
  isBlank,
  type Table,
} from "../../table/table.ts";
import { isMissingAt, lengthOf, slice, type Vector } from "../../table/vector.ts";
import { ColumnWriter } from "../../table/writer.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { groupsBy } from "./groups.ts";
import { imputed, type Method, METHODS, type StandIn, standInsBy } from "./stand-ins.ts";
import { requireScalar, scalarOf, shown, valueOf } from "./values.ts";

type Arguments = {
  readonly columns?: readonly string[];
  readonly with?: Method;
  readonly value?: Literal;
};

/** A fraction may stand among whole numbers, which then become numbers. */
function widened(column: Column): Column {
  return column.type === "integer" ? { ...column, type: "number" } : column;
}

function fixedStandIn(column: Column, given: string | null): StandIn {
  const value = requireScalar(given, widened(column));
  const patch = { value, caveats: [imputed(column, shown(column.type, value))] };
  return () => value === null ? undefined : patch;
}

async function fill(
  column: Column,
  vector: Vector,
  standIn: StandIn,
  context: Context,
): Promise<Column> {
  const writer = new ColumnWriter(column.type, context);
  let [filled, left] = [0, 0];
  for (let start = 0; start < lengthOf(vector); start += BLOCK_ROWS) {
    const block = slice(vector, start, Math.min(lengthOf(vector), start + BLOCK_ROWS));
    const patches = new Map<number, Patch>();
    for (let row = 0; row < lengthOf(block); row++) {
      if (!isMissingAt(block, row)) {
        continue;
      }
      const patch = standIn(start + row);
      if (patch === undefined) {
        left++;
      } else {
        const own = block.caveats?.get(row);
        patches.set(row, own ? { ...patch, caveats: unite(own, patch.caveats) } : patch);
      }
    }
    filled += patches.size;
    await writer.push(patched(block, patches));
  }
  if (filled > 0) {
    context.tell({ level: "info", text: `Filled ${counted(filled, "value")} of ${column.name}.` });
  }
  if (left > 0) {
    const text = `Left ${counted(left, "value")} of ${column.name} missing: ` +
      "there is no value to go by.";
    context.tell({ level: "warning", text });
  }
  return { ...await writer.finish(column.name), caveats: column.caveats };
}

async function imputeColumns(
  args: Arguments,
  grouping: Grouping,
  context: Context,
): Promise<Table> {
  const table = await context.table();
  if (args.with !== undefined && args.value !== undefined) {
    throw new ProblemError("Give with= or value=, not both.", { subject: "value" });
  }
  const given = args.value && valueOf(args.value, context);
  const suits = (column: Column) =>
    given !== undefined
      ? scalarOf(given, widened(column).type) !== undefined
      : !["mean", "median", "interpolate"].includes(args.with ?? "") ||
        !["text", "boolean"].includes(column.type);
  const chosen = args.columns?.map((name) => columnNamed(table, name)) ??
    table.columns.filter((column) =>
      suits(column) && !grouping.keys.columns.some(
        ({ name }) => name === column.name,
      )
    );
  const gapped = new Set(chosen.filter(({ chunks }) => chunks.some(({ missing }) => missing > 0)));
  if (gapped.size === 0) {
    context.tell({ level: "info", text: "There is no missing value to fill." });
  }
  const columns: Column[] = [];
  for (const column of table.columns) {
    if (!gapped.has(column)) {
      columns.push(column);
      continue;
    }
    context.reserve(2 * bytesOf(column) + 24 * table.rows);
    const vector = await loadColumn(column);
    const usual = column.type === "text" || column.type === "boolean" ? "mode" : "median";
    const standIn = given !== undefined
      ? fixedStandIn(column, given)
      : isBlank(column)
      ? () => undefined
      : await standInsBy(args.with ?? usual, { table, column, vector, grouping }, context);
    columns.push(await fill(column, vector, standIn, context));
    context.progress(columns.length / table.columns.length);
  }
  return { ...table, columns };
}

export const impute = defineCommand({
  name: "impute",
  version: 1,
  parameters: {
    columns: {
      type: "columns",
      optional: true,
      help: "The columns to fill; without any, all that the method or value suits.",
    },
    by: { type: "columns", optional: true, help: "Go by the rows of the same group alone." },
    with: {
      type: "choice",
      choices: METHODS,
      optional: true,
      help: "How to guess. Unless told: the median of numbers and dates, the mode of the rest.",
    },
    value: { type: "literal", optional: true, help: "A value to put in, instead of a guess." },
  },
  forms: ["by {by}", "[{columns}] [by {by}]"],
  formTitles: { "[{columns}] [by {by}]": "Chosen columns", "by {by}": "All columns, by group" },
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Fills missing values, each with a caveat.",
    details: "`previous`, `next` and `interpolate` go by the order of the rows, so sort first.",
    example: 'load "penguins.json"\nimpute "Body Mass (g)" by Species with=mean\nimpute Sex',
  },
  async run(args, context) {
    const grouping = await groupsBy(await context.table(), args.by, context);
    return gives(await imputeColumns(args, grouping, context));
  },
  async runGrouped(args, context, grouping) {
    return args.by ? undefined : { table: await imputeColumns(args, grouping, context) };
  },
});
