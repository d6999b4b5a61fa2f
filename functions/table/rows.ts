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
  let rows = 0;
  for (let row = 0; row < mask.length; row++) {
    rows += mask[row];
  }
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
      [row, filled] = copyKept(from, kept, row, values, filled);
      if (filled === values.length) {
        yield { type, values };
        left -= filled;
        filled = 0;
        values = new Float64Array(Math.min(left, BLOCK_ROWS));
      }
    }
  }
}

/** Copies until one of the arrays ends, and gives the places reached in both. */
function copyKept(
  from: Float64Array,
  kept: Uint8Array,
  row: number,
  to: Float64Array,
  filled: number,
): [number, number] {
  for (; row < from.length && filled < to.length; row++) {
    to[filled] = from[row];
    filled += kept[row];
  }
  return [row, filled];
}

export function positionsOf(
  mask: Uint8Array,
  positions = new Int32Array(mask.length + 1),
): Int32Array {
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
  workspace.reserve(2 * rows.byteLength + 2 * largestColumn(table));
  const places = placesIn(rows, table.rows);
  return rewrite(table, rows.length, workspace, async function* (column) {
    yield* places ? await scatter(column, places) : takeInBlocks(await loadColumn(column), rows);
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
