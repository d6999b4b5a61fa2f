import type { Caveat } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import { addCaveats, overlay } from "../../table/caveats.ts";
import { groupRows, orderBy, startsOf } from "../../table/grouping.ts";
import { largestColumn } from "../../table/rows.ts";
import { loadColumn, loadColumns } from "../../table/scan.ts";
import { BLOCK_ROWS, type Column, columnNamed, type Table } from "../../table/table.ts";
import { isMissingAt, type Scalar, scalarAt, take, type Vector } from "../../table/vector.ts";
import { ColumnWriter } from "../../table/writer.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { listed, shown } from "./values.ts";

const CHOICES = ["first", "last", "commonest"] as const;
const MOST_SHOWN = 4;

type Choice = typeof CHOICES[number];

type Merges = {
  /** For each row of the output, the first row with its key. */
  readonly firsts: Int32Array;
  /** All the rows with a key that repeats, by the first of them. */
  readonly repeats: ReadonlyMap<number, Int32Array>;
  readonly keyless: number;
};

/** As in a join, a missing key equals no other. */
async function findMerges(table: Table, keys: Column[], context: Context): Promise<Merges> {
  const grouping = await groupRows(table, keys, context);
  const values = await loadColumns(grouping.keys);
  const order = orderBy(grouping);
  const starts = startsOf(grouping);
  const firsts: number[] = [];
  const repeats = new Map<number, Int32Array>();
  let keyless = 0;
  for (let group = 0; group < grouping.count; group++) {
    const rows = order.subarray(starts[group], starts[group + 1]);
    if (values.some((vector) => isMissingAt(vector, group))) {
      keyless += rows.length;
      rows.forEach((row) => firsts.push(row));
      continue;
    }
    firsts.push(rows[0]);
    if (rows.length > 1) {
      repeats.set(rows[0], rows);
    }
  }
  return { firsts: Int32Array.from(firsts).sort(), repeats, keyless };
}

/** The row whose value is kept, and all the values that the rows have. Missing is not one. */
function choose(vector: Vector, rows: Int32Array, choice: Choice): [number, Scalar[]] {
  const seen = new Map<Scalar, { row: number; count: number }>();
  let last = rows[0];
  for (const row of rows) {
    const value = scalarAt(vector, row);
    if (value !== null) {
      const entry = seen.get(value) ?? { row, count: 0 };
      entry.count++;
      seen.set(value, entry);
      last = row;
    }
  }
  const [first = { row: last, count: 0 }, ...others] = seen.values();
  const commonest = others.reduce((best, one) => one.count > best.count ? one : best, first);
  return [{ first: first.row, last, commonest: commonest.row }[choice], [...seen.keys()]];
}

function conflict({ name, type }: Column, values: readonly Scalar[], choice: Choice): Caveat {
  const some = values.slice(0, MOST_SHOWN).map((value) => shown(type, value));
  const all = listed(values.length > MOST_SHOWN ? [...some, "more"] : some);
  const message = `Rows with one key had ${all} for ${name}; the ${choice} was kept.`;
  return { code: "conflict", message };
}

async function mergeColumn(
  column: Column,
  { firsts, repeats }: Merges,
  choice: Choice,
  mergedOf: (rows: number) => readonly Caveat[],
  context: Context,
): Promise<Column> {
  const vector = await loadColumn(column);
  const writer = new ColumnWriter(column.type, context);
  let conflicts = 0;
  for (let start = 0; start < firsts.length; start += BLOCK_ROWS) {
    const merged = new Map<number, readonly Caveat[]>();
    const sources = firsts.slice(start, start + BLOCK_ROWS).map((first, index) => {
      const rows = repeats.get(first);
      if (rows === undefined) {
        return first;
      }
      const [row, values] = choose(vector, rows, choice);
      addCaveats(merged, index, mergedOf(rows.length));
      if (values.length > 1) {
        conflicts++;
        addCaveats(merged, index, [conflict(column, values, choice)]);
      }
      // The choice rests on every one of the rows.
      for (const other of vector.caveats ? rows : []) {
        addCaveats(merged, index, vector.caveats?.get(other) ?? []);
      }
      return row;
    });
    const kept = take(vector, sources);
    await writer.push({ ...kept, caveats: overlay(kept.caveats, merged) });
  }
  if (conflicts > 0) {
    const text = `Rows disagreed on ${column.name} for ${counted(conflicts, "key")}.`;
    context.tell({ level: "warning", text });
  }
  return { ...await writer.finish(column.name), caveats: column.caveats };
}

export const repairKey = defineCommand({
  name: "repair_key",
  version: 1,
  parameters: {
    columns: { type: "columns", help: "The columns that together should tell rows apart." },
    keep: {
      type: "choice",
      choices: CHOICES,
      default: "first",
      help: "Which value to keep where rows disagree. A missing value gives way to any other.",
    },
  },
  forms: ["{columns}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Merges rows that share a key, with a caveat where they disagree.",
    details: "A merged row stands where the first of its rows stood. Rows with a missing key " +
      "are left as they are.",
    example: 'load "airports.csv"\nrepair_key city state keep=commonest',
  },
  async run({ columns: names, keep }, context) {
    const table = await context.table();
    const keys = names.map((name) => columnNamed(table, name));
    const key = listed(keys.map(({ name }) => name));
    context.reserve(48 * table.rows + 2 * largestColumn(table));
    const merges = await findMerges(table, keys, context);
    if (merges.keyless > 0) {
      const text = `Left ${counted(merges.keyless, "row")} with a missing key unmerged.`;
      context.tell({ level: "warning", text });
    }
    const { size } = merges.repeats;
    if (size === 0) {
      context.tell({ level: "info", text: `No two rows have the same ${key}.` });
      return gives(table);
    }
    const rows = merges.firsts.length;
    const text = `Merged ${counted(table.rows - rows + size, "row")} into ${counted(size, "row")}.`;
    context.tell({ level: "info", text });
    const lists: (readonly Caveat[])[] = [];
    const mergedOf = (count: number) =>
      lists[count] ??= [{
        code: "merged",
        message: `${counted(count, "row")} with the same ${key} were merged into one.`,
        scope: "row",
      }];
    const columns: Column[] = [];
    for (const column of table.columns) {
      columns.push(await mergeColumn(column, merges, keep, mergedOf, context));
      context.progress(columns.length / table.columns.length);
    }
    return gives({ rows, columns });
  },
});
