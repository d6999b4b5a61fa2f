/**
 * A value with a caveat may decide something about other values: that a row is kept, which row it
 * is joined to, or which group it counts in. What was so decided inherits the caveat.
 */
import type { Caveat } from "../chain/artifacts.ts";
import { CaveatMap, type OpenCaveats } from "./caveat-map.ts";
import {
  addCaveats,
  ofRow,
  ofValue,
  once,
  overlay,
  type RowCaveats,
  sliceCaveats,
  takeCaveats,
  unite,
} from "./caveats.ts";
import { caveatsIn } from "./doubts.ts";
import type { Column, Table } from "./table.ts";

/** The caveats on what a decision was made by: on its values, by row, and on whole columns. */
export type Grounds = { readonly values: RowCaveats; readonly columns?: readonly Caveat[] };

export async function groundsIn(columns: readonly Column[]): Promise<Grounds> {
  const values = new CaveatMap();
  for (const column of columns) {
    for await (const { start, caveats } of caveatsIn(column)) {
      caveats.forEach((list, row) => addCaveats(values, start + row, list));
    }
  }
  return { values, columns: unite(...columns.map((column) => column.caveats)) };
}

/**
 * The column with more caveats. `sources` has each row's row in the grounds, where that is not its
 * own. Nothing is read or written until the column's chunks are.
 */
export function restingOn(
  column: Column,
  { values, columns }: Grounds,
  sources?: Int32Array,
): Column {
  let end = 0;
  const chunks = values.size === 0 ? column.chunks : column.chunks.map((chunk) => {
    const start = end;
    end += chunk.rows;
    const load = async () => {
      const vector = await chunk.load();
      const added = sources
        ? takeCaveats(values, sources.subarray(start, start + chunk.rows))
        : sliceCaveats(values, start, start + chunk.rows);
      return { ...vector, caveats: overlay(vector.caveats, added) };
    };
    return { rows: chunk.rows, missing: chunk.missing, load };
  });
  return { ...column, chunks, caveats: unite(column.caveats, columns) };
}

/**
 * The doubts that stay with a table when the rows whose byte in the mask is 0 leave it: one of them
 * may have belonged. A doubt about a whole row leaves with it.
 */
export function leftOutOn(table: Table, mask: Uint8Array, { values, columns }: Grounds): Table {
  const lists = new Set<readonly Caveat[]>();
  values.forEach((list, row) => mask[row] === 0 && lists.add(list));
  let caveats = unite(table.caveats, columns);
  lists.forEach((list) => caveats = unite(caveats, list.filter(({ scope }) => scope !== "row")));
  return { ...table, caveats };
}

/** As `leftOutOn`; and each row that stays on the word of a doubtful value is in doubt as a whole. */
export function chosenOn(table: Table, mask: Uint8Array, grounds: Grounds): Table {
  const values = new CaveatMap();
  const promoted = once(ofRow);
  grounds.values.forEach((list, row) => {
    if (mask[row] === 1) {
      values.set(row, promoted(list));
    }
  });
  const columns = table.columns.map((column) => restingOn(column, { values }));
  return leftOutOn({ ...table, columns }, mask, grounds);
}

/** The table with all these doubts on the whole of it, where no row can be told from another. */
export function withDoubtsOf(table: Table, { values, columns }: Grounds): Table {
  let caveats = unite(table.caveats, columns);
  new Set(values.values()).forEach((list) => caveats = unite(caveats, ofValue(list)));
  return { ...table, caveats };
}

/** Adds to each group the doubts about whole rows in it, on which a count of rows rests. */
async function gatherRowCaveats(
  groups: OpenCaveats,
  table: Table,
  ids: Int32Array,
): Promise<void> {
  const onRow = once((list) => ofValue(list.filter(({ scope }) => scope === "row")));
  for (const column of table.columns) {
    for await (const { start, caveats } of caveatsIn(column)) {
      caveats.forEach((list, row) => {
        if (onRow(list).length > 0) {
          addCaveats(groups, ids[start + row], onRow(list));
        }
      });
    }
  }
}

type Groups = { readonly ids: Int32Array; readonly keys: Table };

/**
 * The caveats of an aggregate, by group: those `gathered` from the values that it read, those of
 * the group's key, and, if it counts rows, those of the rows.
 */
export async function groundsOfAggregate(
  gathered: OpenCaveats,
  { ids, keys }: Groups,
  counted?: Table,
): Promise<Grounds> {
  if (counted !== undefined) {
    await gatherRowCaveats(gathered, counted, ids);
  }
  const { values, columns } = await groundsIn(keys.columns);
  return { values: overlay(gathered, values) ?? gathered, columns };
}
