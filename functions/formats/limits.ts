/** What a file may hold, beyond the limits of a table. `docs/files.md` lists them all. */
import { ProblemError } from "../chain/problem.ts";
import { MOST_COLUMNS, MOST_ROWS } from "../table/table.ts";

const MEGABYTE = 2 ** 20;

const MOST_UNPACKED_BYTES = 32 * 1024 * MEGABYTE;

/** Past this size, a file that unpacks further than data does is taken for a bomb. */
const FREELY_UNPACKED_BYTES = 512 * MEGABYTE;
const MOST_EXPANSION = 200;

/** A little under the longest string of V8. */
export const LONGEST_TEXT_BYTES = 500 * MEGABYTE;

export function checkUnpacked(unpacked: number, packed: number): void {
  const most = Math.min(
    MOST_UNPACKED_BYTES,
    Math.max(FREELY_UNPACKED_BYTES, MOST_EXPANSION * packed),
  );
  if (unpacked > most) {
    throw new ProblemError(
      `The file unpacks to more than ${Math.floor(most / MEGABYTE)} MB, the limit for its size.`,
      { mend: "If it really holds that much, load it unpacked." },
    );
  }
}

export function checkShape(rows: number, columns: number): void {
  if (columns > MOST_COLUMNS) {
    throw new ProblemError(`The file has more than ${MOST_COLUMNS} columns.`);
  }
  if (rows > MOST_ROWS) {
    throw new ProblemError(`The file has more than ${MOST_ROWS} rows.`);
  }
}
