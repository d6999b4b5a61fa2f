import { batchesOf } from "../table/scan.ts";
import type { Table } from "../table/table.ts";
import { textOf } from "../table/value-text.ts";
import { scalarAt, type Vector } from "../table/vector.ts";
import { inPieces, type Page } from "./page.ts";

/** A spreadsheet would run such text as a formula. A lone sign or a number is harmless. */
const FORMULA = /^(?:[=@\t\r]|[+-](?![\d.,\s]*$))/;

function quoted(text: string): string {
  return /[",;|\t\r\n]|^ | $/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function defused(text: string): string {
  return quoted(FORMULA.test(text) ? `'${text}` : text);
}

function fieldsOf(vector: Vector, escape: (text: string) => string): (row: number) => string {
  if (vector.type === "text") {
    const escaped = vector.dictionary.map(escape);
    return (row) => escaped[vector.codes[row]] ?? "";
  }
  return (row) => textOf(vector.type, scalarAt(vector, row) ?? "");
}

/** RFC 4180, but with the line ending that tools expect. Missing is an empty field. */
export async function* writeDelimited(
  table: Table,
  { from, to }: Page,
  delimiter: string,
  reader: "spreadsheet" | "program" = "spreadsheet",
): AsyncGenerator<Uint8Array> {
  const escape = reader === "program" ? quoted : defused;
  const header = inPieces(
    1,
    () => `${table.columns.map(({ name }) => escape(name)).join(delimiter)}\n`,
  );
  for await (const batch of batchesOf(table.columns, to, from)) {
    // The header waits for the first rows, so that a table that cannot be read sends nothing.
    yield* header;
    const columns = batch.vectors.map((vector) => fieldsOf(vector, escape));
    yield* inPieces(batch.rows, (row) => {
      const line = columns.map((field) => field(row)).join(delimiter);
      // Readers skip a row that has nothing in it.
      return line.length < columns.length ? `""${line}\n` : `${line}\n`;
    });
  }
  yield* header;
}
