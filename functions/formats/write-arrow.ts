import { Column as ArrowColumn, tableFromColumns, tableToIPC } from "@uwdata/flechette";
import { isExact } from "../table/calendar.ts";
import { toPlainArrow } from "../table/encoding.ts";
import { batchesOf } from "../table/scan.ts";
import type { Table } from "../table/table.ts";
import { concat, type Vector } from "../table/vector.ts";
import { exactMicroseconds } from "./foreign-values.ts";
import type { Page } from "./page.ts";
import { viewOf } from "./source.ts";

const END_OF_STREAM = new Uint8Array([255, 255, 255, 255, 0, 0, 0, 0]);
const FILE_MARK = new TextEncoder().encode("ARROW1\0\0");

/** A file ends with the length of its footer, and `ARROW1`. */
const TAIL_BYTES = 10;

function batchOf(vector: Vector): ReturnType<typeof toPlainArrow> {
  const batch = toPlainArrow(vector);
  const { values } = batch;
  if (vector.type === "datetime" && values instanceof BigInt64Array) {
    vector.values.forEach((moment, row) => {
      if (!isExact(moment) && !Number.isNaN(moment)) {
        values[row] = exactMicroseconds(moment);
      }
    });
  }
  return batch;
}

function encode(table: Table, batches: readonly Vector[][], format: "stream" | "file"): Uint8Array {
  const columns = table.columns.map(({ name }, index): [string, ArrowColumn<unknown>] => [
    name,
    new ArrowColumn(batches.map((vectors) => batchOf(vectors[index]))),
  ]);
  return tableToIPC(tableFromColumns(columns), { format }) ?? END_OF_STREAM;
}

/** A message starts with a mark and the length of its head. A schema has no body after that. */
function headLength(message: Uint8Array): number {
  return 8 + viewOf(message).getInt32(4, true);
}

function noRows(table: Table): Vector[] {
  return table.columns.map(({ type }) => concat(type, []));
}

/**
 * An Arrow IPC stream, a message a piece. The library writes only whole streams, so each batch is
 * written as one, and is cut from between its schema and its end mark.
 */
export async function* writeArrow(table: Table, { from, to }: Page): AsyncGenerator<Uint8Array> {
  for await (const { start, vectors } of batchesOf(table.columns, to, from)) {
    const bytes = encode(table, [vectors], "stream");
    if (start === from) {
      yield bytes.subarray(0, headLength(bytes));
    }
    yield bytes.subarray(headLength(bytes), -END_OF_STREAM.length);
  }
  if (from === to) {
    const bytes = encode(table, [noRows(table)], "stream");
    yield bytes.subarray(0, headLength(bytes));
  }
  yield END_OF_STREAM.slice();
}

/**
 * An Arrow IPC file: the stream, between a mark and a footer that says where each batch is. The
 * library writes the footer for as many empty batches, and the true places are put into it.
 */
export async function* writeFeather(table: Table, page: Page): AsyncGenerator<Uint8Array> {
  const messages: { offset: number; head: number; body: number }[] = [];
  let offset = FILE_MARK.length;
  for await (const message of writeArrow(table, page)) {
    const head = headLength(message);
    yield* messages.length === 0 ? [FILE_MARK.slice(), message] : [message];
    messages.push({ offset, head, body: message.length - head });
    offset += message.length;
  }
  const batches = messages.slice(1, -1);
  const model = encode(
    table,
    Array.from({ length: batches.length || 1 }, () => noRows(table)),
    "file",
  );
  const footerLength = viewOf(model).getInt32(model.length - TAIL_BYTES, true);
  const footer = model.slice(-TAIL_BYTES - footerLength);
  // File.fbs: the footer's fourth field is a list of blocks, of 24 bytes each.
  const view = viewOf(footer);
  const root = view.getInt32(0, true);
  const field = root + view.getUint16(root - view.getInt32(root, true) + 10, true);
  const list = field + view.getInt32(field, true);
  view.setInt32(list, batches.length, true);
  batches.forEach(({ offset, head, body }, index) => {
    const block = list + 4 + 24 * index;
    view.setBigInt64(block, BigInt(offset), true);
    view.setInt32(block + 8, head, true);
    view.setBigInt64(block + 16, BigInt(body), true);
  });
  yield footer;
}
