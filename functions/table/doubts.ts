/** The caveats on the values of whole columns. Chunks without any are not read. */
import type { Caveat } from "../chain/artifacts.ts";
import { CaveatMap } from "./caveat-map.ts";
import { overlay, type RowCaveats } from "./caveats.ts";
import type { Chunk, Column, Table, Workspace } from "./table.ts";

export function mayHaveCaveats(chunk: Chunk): boolean {
  return chunk.entry === undefined || chunk.entry.caveats !== undefined;
}

/** The caveats of each chunk that has some, with the row at which it starts. */
export async function* caveatsIn(
  column: Column,
): AsyncGenerator<{ start: number; caveats: RowCaveats }> {
  let start = 0;
  for (const chunk of column.chunks) {
    const caveats = mayHaveCaveats(chunk) ? (await chunk.load()).caveats : undefined;
    if (caveats !== undefined) {
      yield { start, caveats };
    }
    start += chunk.rows;
  }
}

/** The caveats to add to `rows` rows from `start` on, counted from there. */
export type Marks = (start: number, rows: number) => RowCaveats | undefined;

/** The same caveats on each row whose byte in the mask is 1. */
export function onRows(mask: Uint8Array, list: readonly Caveat[]): Marks {
  return (start, rows) => {
    const part = mask.subarray(start, start + rows);
    const caveats = new CaveatMap();
    for (let row = part.indexOf(1); row !== -1; row = part.indexOf(1, row + 1)) {
      caveats.set(row, list);
    }
    return caveats;
  };
}

/** The table with more caveats in some columns. Chunks that gain none are shared, and not read. */
export async function markColumns(
  table: Table,
  chosen: readonly Column[],
  marks: Marks,
  workspace: Workspace,
): Promise<Table> {
  const columns = [...table.columns];
  for (const column of new Set(chosen)) {
    const chunks: Chunk[] = [];
    let start = 0;
    for (const chunk of column.chunks) {
      const added = marks(start, chunk.rows);
      const vector = added?.size ? await chunk.load() : undefined;
      const caveats = overlay(vector?.caveats, added);
      chunks.push(vector ? await workspace.keep({ ...vector, caveats }) : chunk);
      start += chunk.rows;
    }
    columns[columns.indexOf(column)] = { ...column, chunks };
  }
  return { ...table, columns };
}
