/** Finds equal rows. Unlike grouping it sorts nothing, and holds one column's values at a time. */
import { ProblemError } from "../chain/problem.ts";
import { internerFor, NumberInterner } from "./interner.ts";
import { largestColumn } from "./rows.ts";
import { vectorsOf } from "./scan.ts";
import type { Column, Table, Workspace } from "./table.ts";

/** A row's number, and at worst a slot of its own in two hash tables. */
const BYTES_A_ROW = 40;

/** 1 for each row that is the first with its values in these columns. Missing equals missing. */
export async function firstOccurrences(
  table: Table,
  columns: readonly Column[],
  workspace: Workspace,
): Promise<Uint8Array> {
  const { rows } = table;
  if (rows * (rows + 1) > Number.MAX_SAFE_INTEGER) {
    throw new ProblemError("At most 94 million rows can be compared with each other.");
  }
  workspace.reserve(BYTES_A_ROW * rows + largestColumn({ rows, columns }));
  const ids = new Int32Array(rows);
  for (const column of columns) {
    if (await splitBy(column, ids) === rows) {
      break;
    }
  }
  // Numbers are given out in order, so a row is a first if its number is the next.
  const mask = new Uint8Array(rows);
  for (let row = 0, next = 0; row < rows; row++) {
    mask[row] = Number(ids[row] === next);
    next += mask[row];
  }
  return mask;
}

/** Numbers the rows anew, so that those which differ in this column differ. Gives the count. */
async function splitBy(column: Column, ids: Int32Array): Promise<number> {
  const interner = internerFor(column.type);
  const pairs = new NumberInterner();
  let row = 0;
  for await (const vector of vectorsOf(column)) {
    const codes = interner.codesOf(vector, true);
    for (let at = 0; at < codes.length; at++, row++) {
      ids[row] = pairs.codeOf((codes[at] + 1) * ids.length + ids[row], true);
    }
  }
  return pairs.size;
}
