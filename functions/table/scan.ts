/** Reads columns in order, holding a chunk or two of each at a time. */
import { BLOCK_ROWS, type Chunk, type Column, rowsOf, type Table } from "./table.ts";
import { compact, concat, lengthOf, slice, type Vector } from "./vector.ts";

/** The same rows of several columns. */
export type Batch = { readonly start: number; readonly rows: number; readonly vectors: Vector[] };

/** Rows `from` up to `to` of a column. Only the chunks under them are read, one ahead of need. */
export async function* vectorsOf(
  column: Column,
  from = 0,
  to = Infinity,
): AsyncGenerator<Vector, void> {
  const wanted: { chunk: Chunk; start: number }[] = [];
  let start = 0;
  for (const chunk of column.chunks) {
    if (start < to && start + chunk.rows > from && from < to) {
      wanted.push({ chunk, start });
    }
    start += chunk.rows;
  }
  let loading = wanted[0]?.chunk.load();
  for (const [index, { chunk, start }] of wanted.entries()) {
    const vector = await loading;
    loading = wanted[index + 1]?.chunk.load();
    // If the reader stops early, nobody awaits this one.
    loading?.catch(() => {});
    yield slice(vector, Math.max(0, from - start), Math.min(chunk.rows, to - start));
  }
}

/** Batches of these columns, cut wherever one of them ends a chunk. */
export async function* batchesOf(
  columns: readonly Column[],
  to: number,
  from = 0,
): AsyncGenerator<Batch, void> {
  const cursors = columns.map((column) => ({
    source: vectorsOf(column, from, to),
    rest: concat(column.type, []),
  }));
  for (let start = from; start < to;) {
    await Promise.all(cursors.map(async (cursor) => {
      if (lengthOf(cursor.rest) === 0) {
        const next = await cursor.source.next();
        if (next.done) {
          throw new RangeError(`A column ends at row ${start}, before its table does.`);
        }
        cursor.rest = next.value;
      }
    }));
    const most = Math.min(to - start, BLOCK_ROWS);
    const rows = cursors.reduce((least, { rest }) => Math.min(least, lengthOf(rest)), most);
    const vectors = cursors.map((cursor) => {
      const head = slice(cursor.rest, 0, rows);
      cursor.rest = slice(cursor.rest, rows, lengthOf(cursor.rest));
      return head.type === "text" ? compact(head) : head;
    });
    yield { start, rows, vectors };
    start += rows;
  }
}

/** A column, or some rows of it, as one vector. */
export async function loadColumn(column: Column, from = 0, to = rowsOf(column)): Promise<Vector> {
  return concat(column.type, await Array.fromAsync(vectorsOf(column, from, to)));
}

export function loadColumns(table: Table, from = 0, to = table.rows): Promise<Vector[]> {
  return Promise.all(table.columns.map((column) => loadColumn(column, from, to)));
}
