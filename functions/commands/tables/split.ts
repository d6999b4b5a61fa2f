import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { takeCaveats } from "../../table/caveats.ts";
import { toText } from "../../table/convert.ts";
import { takeRows } from "../../table/rows.ts";
import { batchesOf } from "../../table/scan.ts";
import { columnNamed, MOST_ROWS } from "../../table/table.ts";
import type { TextVector } from "../../table/vector.ts";
import { ColumnWriter } from "../../table/writer.ts";
import { type Context, defineCommand, gives } from "../command.ts";

/** The parts of a batch's values, and the row of each. Each distinct text is split once. */
function splitBatch(
  { codes: from, dictionary: texts, caveats }: TextVector,
  separator: string,
  reserve: (parts: number) => void,
): { parts: TextVector; rows: Int32Array } {
  const dictionary: string[] = [];
  const codesOfParts = texts.map((text) =>
    text.split(separator).map((part) => part.trim() === "" ? -1 : dictionary.push(part.trim()) - 1)
  );
  const MISSING = [-1];
  const partsAt = (row: number) => from[row] < 0 ? MISSING : codesOfParts[from[row]];
  const count = from.reduce((sum, _, row) => sum + partsAt(row).length, 0);
  reserve(count);
  const codes = new Int32Array(count);
  const rows = new Int32Array(count);
  for (let row = 0, next = 0; row < from.length; row++) {
    for (const code of partsAt(row)) {
      codes[next] = code;
      rows[next++] = row;
    }
  }
  return { parts: { type: "text", codes, dictionary, caveats: takeCaveats(caveats, rows) }, rows };
}

function reserveRows(rows: number, context: Context): void {
  if (rows > MOST_ROWS) {
    throw new ProblemError(`This would give more than ${counted(MOST_ROWS, "row")}.`);
  }
  context.reserve(12 * rows);
}

export const split = defineCommand({
  name: "split",
  version: 1,
  parameters: {
    column: { type: "column", help: "The column to split." },
    separator: { type: "text", help: 'What stands between the parts, such as `;` or `"\\n"`.' },
  },
  forms: ["{column} by {separator}"],
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Gives each part of a text a row of its own.",
    details: "Parts lose the spaces at their ends, and an empty one is missing. The other " +
      "columns are repeated.",
    example: 'load "airports.csv"\nfilter name contains "/"\nsplit name by /',
  },
  async run({ column: name, separator }, context) {
    if (separator === "") {
      throw new ProblemError("There is nothing to split by.", { mend: 'For a space, write " ".' });
    }
    const table = await context.table();
    const column = columnNamed(table, name);
    const writer = new ColumnWriter("text", context);
    const pieces: Int32Array[] = [];
    let count = 0;
    for await (const { start, vectors } of batchesOf([column], table.rows)) {
      const reserve = (added: number) => reserveRows(count += added, context);
      const { parts, rows } = splitBatch(toText(vectors[0]), separator, reserve);
      await writer.push(parts);
      pieces.push(rows.map((row) => start + row));
    }
    const sources = new Int32Array(count);
    let filled = 0;
    for (const piece of pieces) {
      sources.set(piece, filled);
      filled += piece.length;
    }
    const index = table.columns.indexOf(column);
    const others = { ...table, columns: table.columns.toSpliced(index, 1) };
    const repeated = await takeRows(others, sources, context);
    const parts = { ...column, ...await writer.finish(column.name) };
    return gives({ ...repeated, columns: repeated.columns.toSpliced(index, 0, parts) });
  },
});
