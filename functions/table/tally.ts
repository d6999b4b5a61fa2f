import { internerFor } from "./interner.ts";
import { vectorsOf } from "./scan.ts";
import { bytesOf, type Column, type Workspace } from "./table.ts";
import type { Vector } from "./vector.ts";

export type Tally = {
  /** The distinct values, as they first appear. Missing is not among them. */
  readonly values: Vector;
  /** How many rows hold each. */
  readonly counts: Int32Array;
  readonly missing: number;
  /** How many rows have a caveat. */
  readonly doubtful: number;
};

/** Counts a column's values in one pass, holding no more than the distinct ones. */
export async function tallyColumn(
  column: Column,
  workspace: Pick<Workspace, "reserve">,
): Promise<Tally> {
  workspace.reserve((column.type === "text" ? 2 : 4) * bytesOf(column));
  const interner = internerFor(column.type);
  let counts = new Int32Array(16);
  let missing = 0;
  let doubtful = 0;
  for await (const vector of vectorsOf(column)) {
    const codes = interner.codesOf(vector, true);
    if (interner.size > counts.length) {
      const grown = new Int32Array(2 * interner.size);
      grown.set(counts);
      counts = grown;
    }
    missing += addCounts(codes, counts);
    doubtful += vector.caveats?.size ?? 0;
  }
  return {
    values: interner.values(),
    counts: counts.subarray(0, interner.size),
    missing,
    doubtful,
  };
}

/** Returns how many are missing. */
function addCounts(codes: Int32Array, counts: Int32Array): number {
  let missing = 0;
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] < 0) {
      missing++;
    } else {
      counts[codes[row]]++;
    }
  }
  return missing;
}
