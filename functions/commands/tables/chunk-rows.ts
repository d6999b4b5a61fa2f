/** Which rows make each chunk, when chunks are to be of about one length. */
import { takeCaveats } from "../../table/caveats.ts";
import { toText } from "../../table/convert.ts";
import type { Ranks } from "../../table/grouping.ts";
import { textRowsOf } from "../../table/row-texts.ts";
import { takeRows } from "../../table/rows.ts";
import { loadColumn } from "../../table/scan.ts";
import { type Column, columnInMemory, type Table, type Workspace } from "../../table/table.ts";
import { cutInto } from "../../table/text-pieces.ts";
import { textAt, textVector } from "../../table/vector.ts";

export type Chunks = Ranks & {
  /** The input, with a row for each piece of a text that was cut. */
  readonly table: Table;
};

/** A text from half to one and a half times the size is a chunk as it is. */
const SHORT = 0.5;
const LONG = 1.5;

/** Short neighbours are joined for as long as that brings them nearer to the size. */
function joinShort(lengths: readonly number[], size: number): Ranks {
  const ids = new Int32Array(lengths.length);
  let count = 0;
  let held = Infinity;
  lengths.forEach((length, row) => {
    const isShort = length < SHORT * size;
    if (!isShort || held + length / 2 > size) {
      count++;
      held = isShort ? 0 : Infinity;
    }
    held += length;
    ids[row] = count - 1;
  });
  return { ids, count };
}

/** Without a column of texts, a row is as long as its values together, and is never cut. */
export async function chunksOfSize(
  table: Table,
  column: Column | undefined,
  size: number,
  workspace: Workspace,
): Promise<Chunks> {
  const lengths: number[] = [];
  if (column === undefined) {
    for await (const rows of textRowsOf(table)) {
      lengths.push(...rows.map((texts) => texts.join("").length));
    }
    return { table, ...joinShort(lengths, size) };
  }
  const texts = toText(await loadColumn(column));
  const pieces: (string | null)[] = [];
  const sources: number[] = [];
  for (let row = 0; row < table.rows; row++) {
    const text = textAt(texts, row);
    const isLong = text !== null && text.length > LONG * size && text.trim() !== "";
    for (const piece of isLong ? cutInto(text, Math.round(text.length / size)) : [text]) {
      pieces.push(piece);
      sources.push(row);
      lengths.push(isLong ? size : piece?.length ?? 0);
    }
  }
  const rows = Int32Array.from(sources);
  const at = table.columns.indexOf(column);
  const others = { ...table, columns: table.columns.toSpliced(at, 1) };
  const repeated = await takeRows(others, rows, workspace);
  const vector = { ...textVector(pieces), caveats: takeCaveats(texts.caveats, rows) };
  const cut = { ...column, ...columnInMemory(column.name, vector) };
  return {
    table: { ...repeated, columns: repeated.columns.toSpliced(at, 0, cut) },
    ...joinShort(lengths, size),
  };
}
