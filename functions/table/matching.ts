/** Finds which rows of two tables have equal keys: the heart of a join. */
import type { ColumnType } from "../chain/artifacts.ts";
import { ProblemError } from "../chain/problem.ts";
import { convert } from "./convert.ts";
import { translateCodes } from "./dictionary.ts";
import { orderBy, startsOf } from "./grouping.ts";
import { type Interner, internerFor, NumberInterner } from "./interner.ts";
import { countOnes } from "./rows.ts";
import { batchesOf } from "./scan.ts";
import type { Column } from "./table.ts";

/** A pair of key columns, and the type in which they are compared. */
export type Key = { readonly left: Column; readonly right: Column; readonly type: ColumnType };

export type Matches = {
  /** For each left row, its bucket of right rows; -1 if it has none. */
  readonly buckets: Int32Array;
  /** 1 for each left row that has a bucket. */
  readonly matched: Uint8Array;
  readonly matchedRows: number;
  /** Where each bucket starts in `rightRows`, and where the last one ends. */
  readonly starts: Int32Array;
  /** The right rows by bucket, in their own order within one. */
  readonly rightRows: Int32Array;
};

/** A missing key matches nothing. */
export async function matchRows(
  keys: readonly Key[],
  leftRows: number,
  rightRows: number,
): Promise<Matches> {
  if (keys.length > 1 && rightRows * rightRows > Number.MAX_SAFE_INTEGER) {
    throw new ProblemError("A join on several columns takes at most 94 million stored rows.");
  }
  const interners = keys.map((key) => internerFor(key.type));
  const combiners = keys.slice(1).map(() => new NumberInterner());

  async function bucketsOf(side: "left" | "right", rows: number): Promise<Int32Array> {
    const adds = side === "right";
    const buckets = new Int32Array(rows);
    for await (const batch of batchesOf(keys.map((key) => key[side]), rows)) {
      const codes = buckets.subarray(batch.start, batch.start + batch.rows);
      const [first, ...others] = batch.vectors.map((vector, index) =>
        convert(vector, keys[index].type)
      );
      interners[0].codesOf(first, adds, codes);
      others.forEach((other, index) => {
        const next = interners[index + 1].codesOf(other, adds);
        combine(codes, next, rightRows, combiners[index], adds);
      });
    }
    return buckets;
  }

  const right = await bucketsOf("right", rightRows);
  const last: Interner = combiners.at(-1) ?? interners[0];
  // Right rows with a missing key go to one more bucket, which no left row points to.
  const ranks = { ids: right.map((id) => id < 0 ? last.size : id), count: last.size + 1 };
  const buckets = await bucketsOf("left", leftRows);
  const isAllMatched = !buckets.includes(-1);
  const matched = isAllMatched ? new Uint8Array(leftRows).fill(1) : markMatched(buckets);
  const matchedRows = isAllMatched ? leftRows : countOnes(matched);
  return { buckets, matched, matchedRows, starts: startsOf(ranks), rightRows: orderBy(ranks) };
}

function markMatched(buckets: Int32Array): Uint8Array {
  const matched = new Uint8Array(buckets.length);
  for (let row = 0; row < buckets.length; row++) {
    matched[row] = buckets[row] < 0 ? 0 : 1;
  }
  return matched;
}

/** Each left row's one right row, or -1; nothing if some right rows share a key. */
export function onlyMatches({ buckets, starts, rightRows }: Matches): Int32Array | undefined {
  // No bucket is empty, but for the last, of missing keys.
  const keyed = starts.length - 2;
  if (starts[keyed] !== keyed) {
    return undefined;
  }
  const translation = new Int32Array(keyed + 1).fill(-1);
  translation.set(rightRows.subarray(0, keyed), 1);
  const rights = new Int32Array(buckets.length);
  translateCodes(buckets, translation, rights);
  return rights;
}

export function countPairs({ buckets, starts }: Matches, keepsUnmatched: boolean): number {
  const alone = Number(keepsUnmatched);
  let count = 0;
  for (let row = 0; row < buckets.length; row++) {
    const bucket = buckets[row];
    count += bucket < 0 ? alone : starts[bucket + 1] - starts[bucket];
  }
  return count;
}

/** In the left table's order. For a left row without a match, `rights` stays as it is. */
export function listPairs(
  { buckets, starts, rightRows }: Matches,
  keepsUnmatched: boolean,
  lefts: Int32Array,
  rights: Int32Array,
): void {
  for (let row = 0, next = 0; row < buckets.length; row++) {
    const bucket = buckets[row];
    if (bucket < 0 && keepsUnmatched) {
      lefts[next++] = row;
    }
    for (let at = bucket < 0 ? 0 : starts[bucket]; bucket >= 0 && at < starts[bucket + 1]; at++) {
      lefts[next] = row;
      rights[next++] = rightRows[at];
    }
  }
}

/** Makes one code of two. Both are below `base`, so the pair is one exact double. */
function combine(
  codes: Int32Array,
  other: Int32Array,
  base: number,
  pairs: NumberInterner,
  adds: boolean,
): void {
  for (let row = 0; row < codes.length; row++) {
    const isKnown = codes[row] >= 0 && other[row] >= 0;
    codes[row] = isKnown ? pairs.codeOf(codes[row] * base + other[row], adds) : -1;
  }
}
