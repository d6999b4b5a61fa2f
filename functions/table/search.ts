/** Finds rows by their values. Unlike in a join, a missing value matches a missing one. */
import { internerFor, NumberInterner } from "./interner.ts";
import type { Column } from "./table.ts";
import { isMissingAt, type Vector } from "./vector.ts";

/**
 * For each of `count` sought rows, the rows of the table that equal it, in order. `sought` has a
 * vector for each column. Every column narrows the rows that are still in question, so after the
 * first few there is little left to read.
 */
export async function searchRows(
  columns: readonly Column[],
  rows: number,
  sought: readonly Vector[],
  count: number,
): Promise<number[][]> {
  // A class stands for the values of a sought row in the columns so far; -1 for none of them.
  const classes = new Int32Array(rows);
  const soughtClasses = new Int32Array(count);
  for (const [index, column] of columns.entries()) {
    const values = internerFor(column.type);
    const pairs = new NumberInterner();
    const narrow = (part: Int32Array, vector: Vector, adds: boolean) => {
      const codes = values.codesOf(vector, adds);
      for (let row = 0; row < part.length; row++) {
        if (part[row] >= 0) {
          const code = codes[row] < 0 && isMissingAt(vector, row) ? count : codes[row];
          part[row] = code < 0 ? -1 : pairs.codeOf(part[row] * (count + 1) + code, adds);
        }
      }
    };
    narrow(soughtClasses, sought[index], true);
    let start = 0;
    for (const chunk of column.chunks) {
      const part = classes.subarray(start, start += chunk.rows);
      if (part.some((one) => one >= 0)) {
        narrow(part, await chunk.load(), false);
      }
    }
  }
  const found = Array.from(soughtClasses, (): number[] => []);
  for (let row = 0; row < rows && count > 0; row++) {
    if (classes[row] >= 0) {
      found[classes[row]].push(row);
    }
  }
  return Array.from(soughtClasses, (one) => found[one]);
}
