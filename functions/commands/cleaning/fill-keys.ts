import type { Caveat } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { toNumeric, TYPE_PHRASES } from "../../table/convert.ts";
import { type Grouping, orderBy, rankColumn, startsOf } from "../../table/grouping.ts";
import { largestColumn } from "../../table/rows.ts";
import { loadColumn } from "../../table/scan.ts";
import { BLOCK_ROWS, type Column, columnNamed, isBlank } from "../../table/table.ts";
import { take, type Vector } from "../../table/vector.ts";
import { writeColumn } from "../../table/writer.ts";
import { defineCommand, gives } from "../command.ts";
import { groupsBy } from "./groups.ts";
import { type Sequence, sequenceOf, UNITS } from "./sequence.ts";
import { requireScalar, valueOf } from "./values.ts";

const MOST_ADDED = 5_000_000;

/** The rows that are there, by group and then by key; and the ends of the sequence, if told. */
type Keys = {
  readonly values: Float64Array;
  readonly order: Int32Array;
  readonly grouping: Grouping;
  readonly sequence: Sequence;
  readonly from?: number;
  readonly to?: number;
};

/** A row that is there, or the indexes that are not, from `first` to `last`. */
type Step = number | { readonly first: number; readonly last: number; readonly like: number };

function* stepsOf({ values, order, grouping, sequence, from, to }: Keys): Generator<Step> {
  const starts = startsOf(grouping);
  const least = from === undefined ? -Infinity : Math.ceil(sequence.indexOf(from));
  const most = to === undefined ? Infinity : Math.floor(sequence.indexOf(to));
  for (let group = 0; group < grouping.count; group++) {
    const rows = order.subarray(starts[group], starts[group + 1]);
    const like = rows[0];
    let next = from === undefined ? undefined : least;
    const keyless: number[] = [];
    for (const row of rows) {
      if (!Number.isFinite(values[row])) {
        keyless.push(row);
        continue;
      }
      const index = sequence.indexOf(values[row]);
      const last = Math.min(most, Math.ceil(index) - 1);
      if (next !== undefined && next <= last) {
        yield { first: next, last, like };
      }
      next = Math.max(least, Math.floor(index) + 1);
      yield row;
    }
    if (to !== undefined && next !== undefined && next <= most) {
      yield { first: next, last: most, like };
    }
    yield* keyless;
  }
}

function countAdded(keys: Keys): number {
  let added = 0;
  for (const step of stepsOf(keys)) {
    added += typeof step === "number" ? 0 : step.last - step.first + 1;
  }
  return added;
}

/** For each row of the output: its row of the input or -1, a row of its group, and its key. */
function layOut(keys: Keys, rows: number) {
  const sources = new Int32Array(rows).fill(-1);
  const likes = new Int32Array(rows);
  const values = new Float64Array(rows);
  let next = 0;
  for (const step of stepsOf(keys)) {
    if (typeof step === "number") {
      sources[next] = likes[next] = step;
      values[next++] = keys.values[step];
      continue;
    }
    for (let index = step.first; index <= step.last; index++) {
      likes[next] = step.like;
      values[next++] = keys.sequence.at(index);
    }
  }
  return { sources, likes, values };
}

function* withAdded(
  sources: Int32Array,
  old: Vector,
  mark: readonly Caveat[],
  valuesOf: (start: number, end: number) => Vector,
): Generator<Vector> {
  for (let start = 0; start < sources.length; start += BLOCK_ROWS) {
    const caveats = new Map<number, readonly Caveat[]>();
    sources.subarray(start, start + BLOCK_ROWS).forEach((source, row) => {
      const list = source < 0 ? mark : old.caveats?.get(source);
      if (list !== undefined) {
        caveats.set(row, list);
      }
    });
    yield { ...valuesOf(start, start + BLOCK_ROWS), caveats };
  }
}

export const fillKeys = defineCommand({
  name: "fill_keys",
  version: 1,
  parameters: {
    column: { type: "column", help: "A column of numbers, dates or times." },
    by: { type: "columns", optional: true, help: "Each group has a sequence of its own." },
    step: {
      type: "number",
      least: 0,
      optional: true,
      help: "The distance between keys: 1 for whole numbers, and else what the values suggest.",
    },
    unit: { type: "choice", choices: UNITS, optional: true, help: "The unit of a step in time." },
    from: { type: "literal", optional: true, help: "The first key; else the least there is." },
    to: { type: "literal", optional: true, help: "The last key; else the greatest there is." },
  },
  forms: ["{column} [by {by}]"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Adds a row, with a caveat, for each gap in a sequence.",
    details: "The rows come out sorted by the key. A new row has its key and its group; `impute` " +
      "can fill the rest.",
    example: 'load "seattle-weather.csv"\nfilter weather is snow\nfill_keys date',
  },
  async run(args, context) {
    const table = await context.table();
    const key = columnNamed(table, args.column);
    const { name, type } = key;
    if (isBlank(key)) {
      context.tell({ level: "info", text: `${name} has no values, and so no gaps.` });
      return gives(table);
    }
    if (type === "text" || type === "boolean") {
      const message = `${name} is ${TYPE_PHRASES[type]}, but a sequence is of numbers or dates.`;
      throw new ProblemError(message, { mend: "Change its type with cast.", subject: name });
    }
    const [from, to] = [args.from, args.to].map((end) => {
      const value = end && requireScalar(valueOf(end, context), key);
      return typeof value === "number" ? value : undefined;
    });
    if (from !== undefined && to !== undefined && from > to) {
      throw new ProblemError("from= comes after to=.", { subject: "from" });
    }
    const grouping = await groupsBy(table, args.by, context);
    context.reserve(48 * table.rows);
    const ranked = await rankColumn(key, table.rows, false);
    const distinct = toNumeric(ranked.values, type).values.filter(Number.isFinite);
    const sequence = sequenceOf(key, distinct, args);
    const { values } = toNumeric(await loadColumn(key), type);
    const order = orderBy(grouping, orderBy(ranked));
    const keys = { values, order, grouping, sequence, from, to };

    const added = countAdded(keys);
    const steps = `in steps of ${sequence.step}`;
    if (!(added <= MOST_ADDED)) {
      const message = `Filling ${name} ${steps} would add over ${counted(MOST_ADDED, "row")}.`;
      throw new ProblemError(message, { mend: "Give a larger step=, or from= and to=." });
    }
    context.tell({ level: "info", text: `Added ${counted(added, "row")}, ${steps}.` });
    const rows = table.rows + added;
    context.reserve(16 * rows + 16 * table.rows + 2 * largestColumn(table));
    const layout = layOut(keys, rows);
    const message = `This row was added to fill a gap in ${name}.`;
    const mark: Caveat[] = [{ code: "filled", message, scope: "row" }];
    const columns: Column[] = [];
    for (const column of table.columns) {
      const old = await loadColumn(column);
      const isGroup = grouping.keys.columns.some((by) => by.name === column.name);
      const taken = isGroup ? layout.likes : layout.sources;
      const vectors = withAdded(
        layout.sources,
        old,
        mark,
        (start, end) =>
          column === key
            ? { type, values: layout.values.subarray(start, end) }
            : take({ ...old, caveats: undefined }, taken.subarray(start, end)),
      );
      columns.push(await writeColumn(column, vectors, context));
      context.progress(columns.length / table.columns.length);
    }
    return gives({ rows, columns });
  },
});
