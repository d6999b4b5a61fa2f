import type { Table } from "../table/table.ts";

/** Rows `from` up to `to`, counted from 0, and within the table. */
export type Page = { readonly from: number; readonly to: number };

const PIECE_CHARACTERS = 1 << 16;
const encoder = new TextEncoder();

export function pageOf(table: Table, offset = 0, limit = Infinity): Page {
  const from = Math.min(offset, table.rows);
  return { from, to: Math.min(from + limit, table.rows) };
}

/** The text of some rows as UTF-8, in pieces of a size that is good to send. */
export function* inPieces(rows: number, textOf: (row: number) => string): Generator<Uint8Array> {
  let text = "";
  for (let row = 0; row < rows; row++) {
    text += textOf(row);
    if (text.length >= PIECE_CHARACTERS || row === rows - 1) {
      yield encoder.encode(text);
      text = "";
    }
  }
}
