/**
 * Sorting and grouping are one kernel. Each key column becomes dense ranks, so that only its
 * distinct values are ever compared, and rows are then placed by counting.
 */
import type { Caveat } from "../chain/artifacts.ts";
import { gatherCaveats } from "./caveats.ts";
import { compareKeyed, sortKeyOf } from "./collation.ts";
import { translateCodes } from "./dictionary.ts";
import { type Interner, internerFor } from "./interner.ts";
import { largestColumn, moveRows } from "./rows.ts";
import { vectorsOf } from "./scan.ts";
import { bytesOf, type Column, columnInMemory, type Table, type Workspace } from "./table.ts";
import { lengthOf, take, type Vector } from "./vector.ts";

/** Each row's group, numbered from 0 in sorted order. */
export type Ranks = { readonly ids: Int32Array; readonly count: number };

export type Grouping = Ranks & {
  /** The key columns, with a row for each group. */
  readonly keys: Table;
};

type RankedColumn = Ranks & {
  /** The value of each rank. */
  readonly values: Vector;
  readonly caveats: Map<number, readonly Caveat[]>;
};

/** Codes, ranks, the order and its copy, for each row. */
const BYTES_A_ROW = 20;

/** The whole table as one group. */
export function oneGroup(rows: number): Grouping {
  return { ids: new Int32Array(rows), count: 1, keys: { rows: 1, columns: [] } };
}

/** Missing values are a group of their own, the last. */
export async function groupRows(
  table: Table,
  keys: readonly Column[],
  workspace: Workspace,
): Promise<Grouping> {
  const ranked = await rankColumns(table, keys, false, workspace);
  const { ids, count } = ranked.reduce<Ranks>(refine, oneGroup(table.rows));
  const columns = ranked.map((key, index): Column => {
    const ranks = rankOfEachGroup(key.ids, ids, count);
    const caveats = new Map<number, readonly Caveat[]>();
    gatherCaveats(caveats, key.caveats, ids);
    const vector = { ...take(key.values, ranks), caveats: caveats.size > 0 ? caveats : undefined };
    return { ...keys[index], ...columnInMemory(keys[index].name, vector) };
  });
  return { ids, count, keys: { rows: count, columns } };
}

function rankOfEachGroup(ranks: Int32Array, groups: Int32Array, count: number): Int32Array {
  const found = new Int32Array(count);
  if (ranks === groups) {
    return found.map((_, group) => group);
  }
  for (let row = 0; row < groups.length; row++) {
    found[groups[row]] = ranks[row];
  }
  return found;
}

/** A stable sort, with missing values last in both directions. */
export async function sortRows(
  table: Table,
  keys: readonly Column[],
  descending: boolean,
  workspace: Workspace,
): Promise<Table> {
  workspace.reserve(4 * table.rows + 2 * largestColumn(table));
  const ranked = await rankColumns(table, keys, descending, workspace);
  const [first, ...others] = ranked;
  if (first === undefined) {
    return table;
  }
  const within = others.reduceRight<Int32Array | undefined>(
    (order, key) => orderBy(key, order),
    undefined,
  );
  return moveRows(table, toPlaces(first.ids, startsOf(first), within), workspace);
}

/** Turns each row's group into its place in `orderBy`. */
function toPlaces(ids: Int32Array, next: Int32Array, within?: Int32Array): Int32Array {
  for (let index = 0; index < ids.length; index++) {
    const row = within === undefined ? index : within[index];
    ids[row] = next[ids[row]]++;
  }
  return ids;
}

/** Where each group starts among the rows in group order; the last entry is the row count. */
export function startsOf({ ids, count }: Ranks): Int32Array {
  const starts = sizesAfter(ids, count);
  for (let group = 0; group < count; group++) {
    starts[group + 1] += starts[group];
  }
  return starts;
}

/** The size of each group, one place after its number. */
function sizesAfter(ids: Int32Array, count: number): Int32Array {
  const sizes = new Int32Array(count + 1);
  for (let row = 0; row < ids.length; row++) {
    sizes[ids[row] + 1]++;
  }
  return sizes;
}

/** The rows by group. Within a group they keep the order given, or else their own. */
export function orderBy(ranks: Ranks, within?: Int32Array): Int32Array {
  const { ids } = ranks;
  const next = startsOf(ranks);
  const order = new Int32Array(ids.length);
  for (let index = 0; index < ids.length; index++) {
    const row = within === undefined ? index : within[index];
    order[next[ids[row]]++] = row;
  }
  return order;
}

/** Splits each group of `outer` by `inner`. */
export function refine(outer: Ranks, inner: Ranks): Ranks {
  if (outer.count === 1) {
    return inner;
  }
  const order = orderBy(outer, orderBy(inner));
  const ids = new Int32Array(order.length);
  let count = 0;
  for (let index = 0; index < order.length; index++) {
    const row = order[index];
    const last = order[Math.max(0, index - 1)];
    if (index === 0 || outer.ids[row] !== outer.ids[last] || inner.ids[row] !== inner.ids[last]) {
      count++;
    }
    ids[row] = count - 1;
  }
  return { ids, count };
}

async function rankColumns(
  table: Table,
  keys: readonly Column[],
  descending: boolean,
  workspace: Workspace,
): Promise<RankedColumn[]> {
  const text = keys.filter((key) => key.type === "text").map(bytesOf);
  const distinct = text.reduce((sum, bytes) => sum + bytes, 0);
  workspace.reserve(table.rows * (BYTES_A_ROW + 4 * keys.length) + distinct);
  const ranked: RankedColumn[] = [];
  for (const key of keys) {
    ranked.push(await rankColumn(key, table.rows, descending));
  }
  return ranked;
}

export async function rankColumn(
  column: Column,
  rows: number,
  descending: boolean,
): Promise<RankedColumn> {
  const interner = internerFor(column.type);
  const ids = new Int32Array(rows);
  const caveats = new Map<number, readonly Caveat[]>();
  let start = 0;
  for await (const vector of vectorsOf(column)) {
    const codes = interner.codesOf(vector, true, ids.subarray(start, start + lengthOf(vector)));
    vector.caveats?.forEach((list, row) => caveats.set(start + row, list));
    start += codes.length;
  }
  const distinct = interner.values();
  const sorted = sortedCodes(distinct, interner);
  if (descending) {
    sorted.reverse();
  }
  // Missing values, whose code is -1, get the rank after the last.
  const rankOf = new Int32Array(sorted.length + 1).fill(sorted.length);
  sorted.forEach((code, rank) => rankOf[code + 1] = rank);
  const count = sorted.length + Number(ids.includes(-1));
  translateCodes(ids, rankOf, ids);
  const codeOfRank = new Int32Array(count).fill(-1);
  codeOfRank.set(sorted);
  return { ids, count, values: take(distinct, codeOfRank), caveats };
}

function sortedCodes(distinct: Vector, interner: Interner): Int32Array {
  if (distinct.type !== "text") {
    return interner.codesOf({ ...distinct, values: distinct.values.toSorted() }, false);
  }
  const texts = distinct.dictionary;
  const keys = texts.map(sortKeyOf);
  return Int32Array.from(texts.keys()).sort((one, other) =>
    compareKeyed(texts[one], keys[one], texts[other], keys[other])
  );
}
