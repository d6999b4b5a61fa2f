/** A page of a table's rows, with their caveats. */
import type { PageColumn, PageRow, PlainValue, RowPage } from "../chain/page.ts";
import { splitScopes } from "../table/caveats.ts";
import { gatherRows } from "../table/gather.ts";
import { searchRows } from "../table/search.ts";
import type { Column, Table } from "../table/table.ts";
import { plainAt } from "../table/value-text.ts";
import type { Vector } from "../table/vector.ts";

/** A page shows no more columns than this. */
export const WIDEST_PAGE = 500;

export function valueAt(vector: Vector, row: number): PlainValue {
  const value = plainAt(vector, row);
  return value === Infinity || value === -Infinity ? String(value) : value;
}

export function headOf(table: Table, column: Column): PageColumn {
  const { name, type, caveats } = column;
  return { name, type, position: table.columns.indexOf(column), caveats };
}

export function positionsFrom(from: number, to: number): Int32Array {
  return new Int32Array(Math.max(0, to - from)).map((_, index) => from + index);
}

async function vectorsAt(columns: readonly Column[], positions: Int32Array): Promise<Vector[]> {
  // Several at once, since a chunk may be a request away; not all, since each takes memory.
  const AT_ONCE = 4;
  const vectors: Vector[] = [];
  for (let start = 0; start < columns.length; start += AT_ONCE) {
    const some = columns.slice(start, start + AT_ONCE);
    vectors.push(...await Promise.all(some.map((column) => gatherRows(column, positions))));
  }
  return vectors;
}

export async function rowsAt(
  columns: readonly Column[],
  positions: Int32Array,
): Promise<PageRow[]> {
  const vectors = await vectorsAt(columns, positions);
  return Array.from(positions, (position, row) => {
    const { ofRow, ofValues } = splitScopes(vectors.map((vector) => vector.caveats?.get(row)));
    const marked = ofValues.flatMap((list, index) => list ? [[index, list]] : []);
    const marks = marked.length > 0 ? Object.fromEntries(marked) : undefined;
    return {
      position,
      values: vectors.map((vector) => valueAt(vector, row)),
      caveats: ofRow,
      marks,
    };
  });
}

/** Numbers the rows that have twins in these columns, so that an edit can tell them apart. */
export async function withOccurrences(
  table: Table,
  columns: readonly Column[],
  rows: readonly PageRow[],
): Promise<PageRow[]> {
  const sought = await vectorsAt(columns, Int32Array.from(rows, (row) => row.position));
  const twins = await searchRows(columns, table.rows, sought, rows.length);
  return rows.map((row, index) =>
    twins[index].length > 1 ? { ...row, occurrence: twins[index].indexOf(row.position) + 1 } : row
  );
}

export function frameOf(
  table: Table,
  columns: readonly Column[],
): Omit<RowPage, "total" | "offset" | "rows"> {
  return {
    height: table.rows,
    width: table.columns.length,
    caveats: table.caveats,
    columns: columns.map((column) => headOf(table, column)),
  };
}

/** A page of the table as it is stored. */
export async function plainPage(
  table: Table,
  offset: number,
  limit: number,
  columns = table.columns.slice(0, WIDEST_PAGE),
): Promise<RowPage> {
  const rows = await rowsAt(columns, positionsFrom(offset, Math.min(table.rows, offset + limit)));
  return { ...frameOf(table, columns), total: table.rows, offset, rows };
}
