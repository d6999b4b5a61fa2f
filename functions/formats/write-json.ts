import { batchesOf } from "../table/scan.ts";
import type { Table } from "../table/table.ts";
import { plainAt } from "../table/value-text.ts";
import type { Vector } from "../table/vector.ts";
import { inPieces, type Page } from "./page.ts";

function jsonAt(vector: Vector, row: number): string {
  const value = plainAt(vector, row);
  // JSON has no word for infinity, but its readers take a number this large for it.
  if (value === Infinity || value === -Infinity) {
    return value > 0 ? "1e999" : "-1e999";
  }
  return JSON.stringify(value);
}

/** An array of row objects, a row a line. It is written as text, which keeps the columns' order. */
export async function* writeJson(table: Table, { from, to }: Page): AsyncGenerator<Uint8Array> {
  const keys = table.columns.map(({ name }) => `${JSON.stringify(name)}:`);
  for await (const { start, rows, vectors } of batchesOf(table.columns, to, from)) {
    yield* inPieces(rows, (row) => {
      const members = vectors.map((vector, index) => keys[index] + jsonAt(vector, row));
      return `${start + row === from ? "[" : ","}\n{${members.join(",")}}`;
    });
  }
  yield* inPieces(1, () => from < to ? "\n]\n" : "[]\n");
}
