import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { overlay, unite } from "../../table/caveats.ts";
import { toText } from "../../table/convert.ts";
import { type Grouping, groupRows, orderBy, refine, startsOf } from "../../table/grouping.ts";
import { sizesOf } from "../../table/sampling.ts";
import { loadColumn } from "../../table/scan.ts";
import {
  bytesOf,
  type Column,
  columnNamed,
  freeName,
  inMemory,
  MOST_COLUMNS,
  type Table,
} from "../../table/table.ts";
import { concat, constant, take, textAt, textVector, type Vector } from "../../table/vector.ts";
import { writeColumn } from "../../table/writer.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { aggregate, caveatsByGroup } from "./aggregate.ts";

const AGGREGATES = [
  "sum",
  "mean",
  "median",
  "min",
  "max",
  "std",
  "count",
  "count_unique",
  "first",
  "last",
  "list",
  "list_unique",
] as const;

const SEPARATOR = "////";

/** Past this many, a table that is mostly empty cells would take minutes to write. */
const MOST_CELLS = 500_000_000;

/** Each cell's one value; or as text all its values, if any cell has several rows. */
async function shownValues(column: Column, cells: Grouping, context: Context): Promise<Vector> {
  if (cells.count === cells.ids.length) {
    return loadColumn(await aggregate("first", column, cells, context));
  }
  const crowded = sizesOf(cells).filter((size) => size > 1).length;
  const text = `Several rows fall in ${counted(crowded, "cell")}, so values are joined with ` +
    `${SEPARATOR}. To add them up instead, write using=sum.`;
  context.tell({ level: "warning", text });
  context.reserve(3 * bytesOf(column));
  const values = toText(await loadColumn(column));
  const joined: (string | null)[] = new Array(cells.count).fill(null);
  cells.ids.forEach((cell, row) => {
    const value = textAt(values, row);
    if (value !== null) {
      joined[cell] = joined[cell] === null ? value : joined[cell] + SEPARATOR + value;
    }
  });
  return { ...textVector(joined), caveats: await caveatsByGroup(column, cells) };
}

function refuseTooLarge(down: Grouping, across: Grouping, by: Column): void {
  if (across.count > MOST_COLUMNS || down.count * across.count > MOST_CELLS) {
    const size = `${counted(down.count, "row")} and ${counted(across.count, "column")}`;
    throw new ProblemError(`This would give ${size}, one for each value of "${by.name}".`, {
      mend: "Pivot by a column with fewer values, or filter first.",
      subject: by.name,
    });
  }
}

type Layout = {
  readonly rows: readonly string[];
  readonly by: string;
  readonly show?: string;
  readonly using?: typeof AGGREGATES[number];
};

/** The table, and for each row of the input its row there. */
async function crossTable(
  { rows, by: byName, show, using }: Layout,
  context: Context,
): Promise<{ table: Table; down: Grouping }> {
  if (using !== undefined && show === undefined && using !== "count") {
    throw new ProblemError(`There is nothing to take the ${using} of.`, {
      mend: "Name a column: show COLUMN",
      subject: "using",
    });
  }
  const table = await context.table();
  const by = columnNamed(table, byName);
  const shown = show === undefined ? undefined : columnNamed(table, show);
  const keys = new Set(rows.map((name) => columnNamed(table, name)));
  const down = await groupRows(table, [...keys], context);
  const across = await groupRows(table, [by], context);
  refuseTooLarge(down, across, by);

  // Only the cells that have rows are computed, column after column.
  const filled = refine(across, down);
  const cells = { ...filled, keys: { rows: filled.count, columns: [] } };
  const inner = { ...context, ...inMemory(context) };
  const values: Vector = shown === undefined
    ? { type: "integer", values: Float64Array.from(sizesOf(cells)) }
    : using === undefined
    ? await shownValues(shown, cells, inner)
    : await loadColumn(await aggregate(using, shown, cells, inner));
  const placings = await Promise.all([by, ...keys].map((key) => caveatsByGroup(key, cells)));
  const doubted = { ...values, caveats: overlay(values.caveats, ...placings) };
  const counts = shown === undefined || using?.startsWith("count");
  const withEmpty = concat(values.type, [doubted, constant(values.type, counts ? 0 : null, 1)]);

  const order = orderBy(across);
  const starts = startsOf(across);
  const headings = toText(await loadColumn(across.keys.columns[0]));
  const columns = [...down.keys.columns];
  const taken = new Set(columns.map(({ name }) => name));
  const caveats = unite(by.caveats, shown?.caveats);
  for (let index = 0; index < across.count; index++) {
    const sources = new Int32Array(down.count).fill(cells.count);
    for (const row of order.subarray(starts[index], starts[index + 1])) {
      sources[down.ids[row]] = cells.ids[row];
    }
    const name = freeName(textAt(headings, index) || "(missing)", taken);
    taken.add(name);
    const like = { name, type: values.type, caveats };
    columns.push(await writeColumn(like, [take(withEmpty, sources)], context));
    context.progress((index + 1) / across.count);
  }
  return { table: { ...table, rows: down.count, columns }, down };
}

export const pivot = defineCommand({
  name: "pivot",
  version: 1,
  parameters: {
    rows: { type: "columns", help: "Their values become the rows." },
    by: { type: "column", help: "Its values become the columns." },
    show: { type: "column", optional: true, help: "Its values fill the cells." },
    using: {
      type: "choice",
      choices: AGGREGATES,
      optional: true,
      help: "How to make one value of those in a cell.",
    },
  },
  forms: ["{rows} by {by} [show {show}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Makes a cross-table, with a column for each value of one column.",
    details: "Without `show` it counts rows, with 0 where there are none. With it, an empty cell " +
      "is missing, and several values in a cell are joined with `////` unless `using` says how " +
      "to combine them. Rows and columns come in sorted order; a missing value heads the column " +
      "`(missing)`.",
    example: 'load "penguins.json"\npivot Island by Species show "Body Mass (g)" using=mean',
  },
  run: async (args, context) => gives((await crossTable(args, context)).table),
  // All groups at once, so that each has every column, with 0 where it has nothing to count.
  async runGrouped(args, context, { keys, ids, count }) {
    const rows = [...keys.columns.map(({ name }) => name), ...args.rows];
    const { table, down } = await crossTable({ ...args, rows }, context);
    const groups = new Int32Array(down.count);
    down.ids.forEach((line, row) => groups[line] = ids[row]);
    return { stacked: table, sizes: Array.from(sizesOf({ ids: groups, count })) };
  },
});
