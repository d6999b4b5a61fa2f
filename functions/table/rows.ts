/** Kernels that choose rows. They work a column at a time, so a wide table needs no more memory. */
import { loadColumn, vectorsOf } from "./scan.ts";
import { BLOCK_ROWS, bytesOf, type Column, type Table, type Workspace } from "./table.ts";
import { lengthOf, take, type Vector } from "./vector.ts";
import { writeColumn } from "./writer.ts";

async function rewrite(
  table: Table,
  rows: number,
  workspace: Workspace,
  vectorsFor: (column: Column) => AsyncIterable<Vector>,
): Promise<Table> {
  const columns: Column[] = [];
  for (const column of table.columns) {
    columns.push(await writeColumn(column, vectorsFor(column), workspace));
    workspace.progress(columns.length / table.columns.length);
  }
  return { ...table, rows, columns };
}

/** The rows from `from` up to `to`, counted from 0. */
export function sliceRows(
  table: Table,
  from: number,
  to: number,
  workspace: Workspace,
): Promise<Table> {
  const rows = Math.max(0, Math.min(to, table.rows) - from);
  if (rows === table.rows) {
    return Promise.resolve(table);
  }
  return rewrite(table, rows, workspace, (column) => vectorsOf(column, from, to));
}

/** The rows whose byte in the mask is 1. */
export function keepRows(table: Table, mask: Uint8Array, workspace: Workspace): Promise<Table> {
  let rows = 0;
  for (let row = 0; row < mask.length; row++) {
    rows += mask[row];
  }
  if (rows === table.rows) {
    return Promise.resolve(table);
  }
  return rewrite(table, rows, workspace, async function* (column) {
    let start = 0;
    for (const chunk of column.chunks) {
      const chosen = positionsOf(mask.subarray(start, start + chunk.rows));
      start += chunk.rows;
      if (chosen.length > 0) {
        yield take(await chunk.load(), chosen);
      }
    }
  });
}

export function positionsOf(mask: Uint8Array): Int32Array {
  const positions = new Int32Array(mask.length + 1);
  let count = 0;
  for (let row = 0; row < mask.length; row++) {
    positions[count] = row;
    count += mask[row];
  }
  return positions.subarray(0, count);
}

/** These rows, in this order. A row of -1 is all missing values. */
export function takeRows(table: Table, rows: Int32Array, workspace: Workspace): Promise<Table> {
  let ascends = true;
  let isIdentity = rows.length === table.rows;
  for (let index = 0; index < rows.length && ascends; index++) {
    ascends = rows[index] >= (index === 0 ? 0 : rows[index - 1]);
    isIdentity &&= rows[index] === index;
  }
  if (ascends && isIdentity) {
    return Promise.resolve(table);
  }
  if (ascends) {
    return rewrite(table, rows.length, workspace, (column) => takeAscending(column, rows));
  }
  workspace.reserve(rows.byteLength + 2 * largestColumn(table));
  return rewrite(table, rows.length, workspace, async function* (column) {
    yield* takeInBlocks(await loadColumn(column), rows);
  });
}

export function largestColumn(table: Table): number {
  return table.columns.reduce((most, column) => Math.max(most, bytesOf(column)), 0);
}

function* takeInBlocks(vector: Vector, rows: Int32Array): Generator<Vector> {
  for (let start = 0; start < rows.length; start += BLOCK_ROWS) {
    yield take(vector, rows.subarray(start, start + BLOCK_ROWS));
  }
}

async function* takeAscending(column: Column, rows: Int32Array): AsyncGenerator<Vector> {
  let next = 0;
  let start = 0;
  for await (const vector of vectorsOf(column, 0, (rows.at(-1) ?? -1) + 1)) {
    const first = next;
    const end = start + lengthOf(vector);
    while (next < rows.length && rows[next] < end) {
      next++;
    }
    const shift = start;
    yield* takeInBlocks(vector, rows.subarray(first, next).map((row) => row - shift));
    start = end;
  }
}
