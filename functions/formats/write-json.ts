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

/** Each row is an object, written as text, which keeps the columns' order. */
async function* writeRows(
  table: Table,
  { from, to }: Page,
  frame: (record: string, isFirst: boolean) => string,
): AsyncGenerator<Uint8Array> {
  const keys = table.columns.map(({ name }) => `${JSON.stringify(name)}:`);
  for await (const { start, rows, vectors } of batchesOf(table.columns, to, from)) {
    yield* inPieces(rows, (row) => {
      const members = vectors.map((vector, index) => keys[index] + jsonAt(vector, row));
      return frame(`{${members.join(",")}}`, start + row === from);
    });
  }
}

/** An array, a row a line. */
export async function* writeJson(table: Table, page: Page): AsyncGenerator<Uint8Array> {
  yield* writeRows(table, page, (record, isFirst) => `${isFirst ? "[" : ","}\n${record}`);
  yield* inPieces(1, () => page.from < page.to ? "\n]\n" : "[]\n");
}

export function writeJsonLines(table: Table, page: Page): AsyncGenerator<Uint8Array> {
  return writeRows(table, page, (record) => `${record}\n`);
}
