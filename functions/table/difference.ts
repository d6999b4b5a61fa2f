/**
 * How two tables differ. Rows have no ids, so they are matched by their values in the columns that
 * both tables have. A row that went, with one that came in its place, counts as one changed row.
 */
import type { ColumnType } from "../chain/artifacts.ts";
import { batchesOf, loadColumn } from "./scan.ts";
import type { Column, Table } from "./table.ts";
import { plainAt } from "./value-text.ts";
import type { Vector } from "./vector.ts";

type Value = ReturnType<typeof plainAt>;

/** `position` counts from 0. The values are those of the shared columns. */
export type SampleRow = { readonly position: number; readonly values: readonly Value[] };

export type RowDifference = {
  readonly removed: number;
  readonly added: number;
  readonly changed: number;
  /** The rows that both have stand in another order. */
  readonly reordered: boolean;
  /** The first rows that differ. */
  readonly samples: readonly { readonly before?: SampleRow; readonly after?: SampleRow }[];
};

export type TableDifference = {
  readonly heights: { readonly before: number; readonly after: number };
  readonly columns: {
    readonly shared: readonly string[];
    readonly removed: readonly string[];
    readonly added: readonly string[];
    readonly retyped: readonly { name: string; before: ColumnType; after: ColumnType }[];
  };
  /** Missing if the tables share no column, or one has more than `MOST_COMPARED_ROWS`. */
  readonly rows?: RowDifference;
};

/** Comparing takes 21 bytes a row of each table, which must fit a Worker. */
export const MOST_COMPARED_ROWS = 1_500_000;

const MOST_SAMPLES = 50;
const MOST_SAMPLE_VALUES = 5_000;

export async function compareTables(before: Table, after: Table): Promise<TableDifference> {
  const later = new Map(after.columns.map((column) => [column.name, column]));
  const pairs = before.columns.flatMap((old) => {
    const column = later.get(old.name);
    return column === undefined ? [] : [[old, column]];
  });
  const shared = new Set(pairs.map(([{ name }]) => name));
  const only = ({ columns }: Table) =>
    columns.map(({ name }) => name).filter((name) => !shared.has(name));
  const retyped = pairs.filter(([old, column]) => old.type !== column.type)
    .map(([old, column]) => ({ name: old.name, before: old.type, after: column.type }));
  const isComparable = pairs.length > 0 && Math.max(before.rows, after.rows) <= MOST_COMPARED_ROWS;
  return {
    heights: { before: before.rows, after: after.rows },
    columns: { shared: [...shared], removed: only(before), added: only(after), retyped },
    rows: isComparable
      ? await compareRows(
        { rows: before.rows, columns: pairs.map(([old]) => old) },
        { rows: after.rows, columns: pairs.map(([, column]) => column) },
      )
      : undefined,
  };
}

async function compareRows(before: Table, after: Table): Promise<RowDifference> {
  const old = await fingerprintsOf(before);
  const current = await fingerprintsOf(after);
  const went = unmatched(old, current);
  const came = unmatched(current, old);
  const most = Math.min(MOST_SAMPLES, Math.ceil(MOST_SAMPLE_VALUES / before.columns.length));
  const counts = { removed: 0, added: 0, changed: 0, reordered: false };
  const places: [number | undefined, number | undefined][] = [];
  for (let from = 0, to = 0; from < old.length || to < current.length;) {
    if (!went[from] && !came[to]) {
      counts.reordered ||= old[from] !== current[to];
      from++;
      to++;
      continue;
    }
    counts[went[from] && came[to] ? "changed" : went[from] ? "removed" : "added"]++;
    const place: typeof places[number] = [
      went[from] ? from++ : undefined,
      came[to] ? to++ : undefined,
    ];
    if (places.length < most) {
      places.push(place);
    }
  }
  const [earlier, later] = [
    await rowsAt(before.columns, places.map(([from]) => from)),
    await rowsAt(after.columns, places.map(([, to]) => to)),
  ];
  return { ...counts, samples: earlier.map((row, at) => ({ before: row, after: later[at] })) };
}

/** A column at a time, so that each chunk is decoded once. */
async function rowsAt(
  columns: readonly Column[],
  positions: readonly (number | undefined)[],
): Promise<(SampleRow | undefined)[]> {
  const rows = positions.map((position) =>
    position === undefined ? undefined : { position, values: new Array<Value>() }
  );
  for (const column of columns) {
    for (const row of rows) {
      row?.values.push(plainAt(await loadColumn(column, row.position, row.position + 1), 0));
    }
  }
  return rows;
}

/** Marks the rows that the other table lacks. Of equal rows, the last are the ones left over. */
function unmatched(rows: Float64Array, others: Float64Array): Uint8Array {
  const marks = new Uint8Array(rows.length);
  const isInPlace = (row: number) => rows[row] === others[row];
  const sorted = others.filter((_, row) => !isInPlace(row)).sort();
  const used = new Int32Array(sorted.length + 1);
  rows.forEach((fingerprint, row) => {
    if (isInPlace(row)) {
      return;
    }
    const first = lowerBound(sorted, fingerprint);
    if (sorted[first + used[first]] === fingerprint) {
      used[first]++;
    } else {
      marks[row] = 1;
    }
  });
  return marks;
}

function lowerBound(sorted: Float64Array, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/** 53 bits for each row, from two independent 32-bit hashes of its values. */
async function fingerprintsOf({ rows, columns }: Table): Promise<Float64Array> {
  const high = new Int32Array(rows);
  const low = new Int32Array(rows);
  for (const column of columns) {
    for await (const { start, vectors: [vector] } of batchesOf([column], rows)) {
      const words = wordsOf(vector);
      for (let at = 0, row = start; at < words.length; at += 2, row++) {
        high[row] = mix(mix(high[row], words[at], HIGH), words[at + 1], HIGH);
        low[row] = mix(mix(low[row], words[at + 1], LOW), words[at], LOW);
      }
    }
  }
  const fingerprints = new Float64Array(rows);
  return fingerprints.map((_, row) => (high[row] >>> 11) * 2 ** 32 + (low[row] >>> 0));
}

const HIGH = 0x85ebca6b;
const LOW = 0xc2b2ae35;

function mix(state: number, word: number, multiplier: number): number {
  const once = Math.imul(state ^ word, multiplier) + 0x9e3779b9;
  const twice = Math.imul(once ^ (once >>> 15), multiplier);
  return twice ^ (twice >>> 13);
}

/** Two words for each value. A missing one is the same in every type, as is 1 and 1.0. */
function wordsOf(vector: Vector): Int32Array {
  const missing = 0x7ff80001;
  if (vector.type !== "text") {
    const words = new Int32Array(Float64Array.from(vector.values).buffer);
    vector.values.forEach((value, row) => {
      if (Number.isNaN(value)) {
        words.fill(missing, 2 * row, 2 * row + 2);
      }
    });
    return words;
  }
  const hashOf = (text: string, multiplier: number) => {
    let state = text.length;
    for (let at = 0; at < text.length; at++) {
      state = mix(state, text.charCodeAt(at), multiplier);
    }
    return mix(state, 1, multiplier);
  };
  const highs = vector.dictionary.map((text) => hashOf(text, HIGH));
  const lows = vector.dictionary.map((text) => hashOf(text, LOW));
  const words = new Int32Array(2 * vector.codes.length);
  vector.codes.forEach((code, row) => {
    words[2 * row] = highs[code] ?? missing;
    words[2 * row + 1] = lows[code] ?? missing;
  });
  return words;
}
