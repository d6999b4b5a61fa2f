import { Column as ArrowColumn, tableFromColumns, tableToIPC } from "@uwdata/flechette";
import { isExact } from "../table/calendar.ts";
import { toPlainArrow } from "../table/encoding.ts";
import { batchesOf } from "../table/scan.ts";
import type { Table } from "../table/table.ts";
import { concat, type Vector } from "../table/vector.ts";
import { exactMicroseconds } from "./foreign-values.ts";
import type { Page } from "./page.ts";

const END_OF_STREAM = new Uint8Array([255, 255, 255, 255, 0, 0, 0, 0]);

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

/**
 * An Arrow IPC stream. The library writes only whole streams, so each batch is written as one, and
 * is cut from between its schema and its end mark.
 */
export async function* writeArrow(table: Table, { from, to }: Page): AsyncGenerator<Uint8Array> {
  function encode(vectors: readonly Vector[]): { schema: Uint8Array; batch: Uint8Array } {
    const columns = vectors.map((vector, index): [string, ArrowColumn<unknown>] => [
      table.columns[index].name,
      new ArrowColumn([batchOf(vector)]),
    ]);
    const bytes = tableToIPC(tableFromColumns(columns), { format: "stream" }) ?? END_OF_STREAM;
    // A message starts with a mark and its length; a schema has no body.
    const schemaEnd = 8 + new DataView(bytes.buffer, bytes.byteOffset).getInt32(4, true);
    const batch = bytes.subarray(schemaEnd, -END_OF_STREAM.length);
    return { schema: bytes.subarray(0, schemaEnd), batch };
  }

  for await (const { start, vectors } of batchesOf(table.columns, to, from)) {
    const { schema, batch } = encode(vectors);
    yield* start === from ? [schema, batch] : [batch];
  }
  if (from === to) {
    yield encode(table.columns.map(({ type }) => concat(type, []))).schema;
  }
  yield END_OF_STREAM.slice();
}
