/** Kernels that choose rows. They work a column at a time, so a wide table needs no more memory. */
import { toNumeric } from "./convert.ts";
import { loadColumn, vectorsOf } from "./scan.ts";
import { placesIn, scatter } from "./scatter.ts";
import { BLOCK_ROWS, bytesOf, type Column, type Table, type Workspace } from "./table.ts";
import { lengthOf, type NumericType, take, type Vector } from "./vector.ts";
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
  const rows = countOnes(mask);
  if (rows === table.rows) {
    return Promise.resolve(table);
  }
  return rewrite(
    table,
    rows,
    workspace,
    (column) =>
      column.type !== "text" && column.chunks.every((chunk) => chunk.entry && !chunk.entry.caveats)
        ? keepNumbers(column, column.type, mask, rows)
        : keepValues(column, mask),
  );
}

export function countOnes(mask: Uint8Array): number {
  let count = 0;
  for (let row = 0; row < mask.length; row++) {
    count += mask[row];
  }
  return count;
}

async function* keepValues(column: Column, mask: Uint8Array): AsyncGenerator<Vector> {
  const scratch = new Int32Array(
    column.chunks.reduce((most, { rows }) => Math.max(most, rows), 0) + 1,
  );
  let start = 0;
  for (const chunk of column.chunks) {
    const chosen = positionsOf(mask.subarray(start, start + chunk.rows), scratch);
    start += chunk.rows;
    if (chosen.length > 0) {
      yield take(await chunk.load(), chosen);
    }
  }
}

/** Fills whole blocks, which the writer then need not copy. */
async function* keepNumbers(
  column: Column,
  type: NumericType,
  mask: Uint8Array,
  rows: number,
): AsyncGenerator<Vector> {
  let values = new Float64Array(Math.min(rows, BLOCK_ROWS));
  let filled = 0;
  let left = rows;
  let start = 0;
  for (const chunk of column.chunks) {
    const kept = mask.subarray(start, start += chunk.rows);
    const from = kept.includes(1) ? toNumeric(await chunk.load(), type).values : new Float64Array();
    for (let row = 0; row < from.length && left > 0;) {
      // No more rows than there is room for, were all of them kept.
      const end = Math.min(from.length, row + values.length - filled);
      filled = copyKept(from, kept, row, end, values, filled);
      row = end;
      if (filled === values.length) {
        yield { type, values };
        left -= filled;
        filled = 0;
        values = new Float64Array(Math.min(left, BLOCK_ROWS));
      }
    }
  }
}

/** Gives how far `to` is then filled. */
function copyKept(
  from: Float64Array,
  kept: Uint8Array,
  row: number,
  end: number,
  to: Float64Array,
  filled: number,
): number {
  for (; row < end; row++) {
    to[filled] = from[row];
    filled += kept[row];
  }
  return filled;
}

export function positionsOf(
  mask: Uint8Array,
  positions = new Int32Array(mask.length + 1),
): Int32Array {
  return positions.subarray(0, listPositions(mask, positions));
}

function listPositions(mask: Uint8Array, positions: Int32Array): number {
  let count = 0;
  for (let row = 0; row < mask.length; row++) {
    positions[count] = row;
    count += mask[row];
  }
  return count;
}

/** The least step from a row to the next; 1 at most, and it stops at one below 0. */
function leastStep(rows: Int32Array): number {
  let least = 1;
  for (let index = 1; index < rows.length && least >= 0; index++) {
    least = Math.min(least, rows[index] - rows[index - 1]);
  }
  return least;
}

/** These rows, in this order. A row of -1 is all missing values. */
export function takeRows(table: Table, rows: Int32Array, workspace: Workspace): Promise<Table> {
  const step = rows[0] < 0 ? -1 : leastStep(rows);
  if (step > 0 && rows.length === table.rows) {
    return Promise.resolve(table);
  }
  if (step >= 0) {
    return rewrite(table, rows.length, workspace, (column) => takeAscending(column, rows));
  }
  workspace.reserve(2 * rows.byteLength + 2 * largestColumn(table));
  const places = placesIn(rows, table.rows);
  if (places !== undefined) {
    return moveRows(table, places, workspace);
  }
  return rewrite(table, rows.length, workspace, async function* (column) {
    yield* takeInBlocks(await loadColumn(column), rows);
  });
}

/** Each row goes to its place, and no two have the same. */
export function moveRows(table: Table, places: Int32Array, workspace: Workspace): Promise<Table> {
  if (leastStep(places) > 0) {
    return Promise.resolve(table);
  }
  return rewrite(table, table.rows, workspace, async function* (column) {
    yield* await scatter(column, places);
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
