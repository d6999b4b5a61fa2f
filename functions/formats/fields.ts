import type { RowCaveats } from "../table/caveats.ts";
import { scratchSpace } from "../table/scratch.ts";
import type { TextVector } from "../table/vector.ts";
import { decodeUtf8 } from "./charset.ts";

/** A format that has dates of its own, as a spreadsheet does, means text by text. */
export const ONLY_TEXT = 2;

/** Some rows of one column, as ranges of UTF-8 bytes. An empty range is a missing value. */
export type Fields = {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** 1 where the format says that a value is text or a date, as a JSON string does; or `ONLY_TEXT`. */
  readonly isText?: Uint8Array;
  readonly caveats?: RowCaveats;
};

/** The same rows of every column found so far. */
export type FieldBatch = {
  readonly rows: number;
  readonly width: number;
  /** The fields hold until the next call. */
  column(index: number): Fields;
  /** Where a row is in the file, as in "line 12". */
  placeOf(row: number): string;
  /** How many bytes of the file these rows took. */
  readonly size: number;
};

export function fieldText({ bytes, starts, ends }: Fields, row: number): string {
  return decodeUtf8(bytes.subarray(starts[row], ends[row]));
}

const slotSpace = scratchSpace();

/** Codes the fields by their bytes, so that a string is made only for each distinct one. */
export function readTexts(fields: Fields): TextVector {
  const { bytes, starts, ends } = fields;
  const rows = starts.length;
  const codes = new Int32Array(rows);
  const size = 1 << (33 - Math.clz32(rows));
  const space = slotSpace(4 * (size + rows));
  const slots = new Int32Array(space, 0, size).fill(0);
  const firstRows = new Int32Array(space, 4 * size, rows);
  const count = codeFields(bytes, starts, ends, slots, codes, firstRows);
  return { type: "text", codes, dictionary: decodeAll(fields, [...firstRows.subarray(0, count)]) };
}

/** A slot holds the first row that had a value, plus one. Gives the count of distinct values. */
function codeFields(
  bytes: Uint8Array,
  starts: Int32Array,
  ends: Int32Array,
  slots: Int32Array,
  codes: Int32Array,
  firstRows: Int32Array,
): number {
  const mask = slots.length - 1;
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    const start = starts[row];
    const length = ends[row] - start;
    if (length === 0) {
      codes[row] = -1;
      continue;
    }
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < start + length; at++) {
      hash = Math.imul(hash ^ bytes[at], 0x01000193);
    }
    for (let slot = (hash ^ (hash >>> 15)) & mask;; slot = (slot + 1) & mask) {
      const other = slots[slot] - 1;
      if (other < 0) {
        slots[slot] = row + 1;
        firstRows[count] = row;
        codes[row] = count++;
        break;
      }
      if (ends[other] - starts[other] === length && areEqual(bytes, start, starts[other], length)) {
        codes[row] = codes[other];
        break;
      }
    }
  }
  return count;
}

function areEqual(bytes: Uint8Array, one: number, other: number, length: number): boolean {
  for (let at = 0; at < length; at++) {
    if (bytes[one + at] !== bytes[other + at]) {
      return false;
    }
  }
  return true;
}

/** One call to the decoder costs as much as dozens of bytes, so ASCII is decoded all together. */
function decodeAll(fields: Fields, rows: readonly number[]): string[] {
  const { bytes, starts, ends } = fields;
  const packed = new Uint8Array(rows.reduce((sum, row) => sum + ends[row] - starts[row], 0));
  let length = 0;
  let highBits = 0;
  rows.forEach((row) => {
    for (let at = starts[row]; at < ends[row]; at++) {
      packed[length++] = bytes[at];
      highBits |= bytes[at];
    }
  });
  if (highBits >= 0x80) {
    return rows.map((row) => fieldText(fields, row));
  }
  const text = decodeUtf8(packed);
  let offset = 0;
  return rows.map((row) => text.slice(offset, offset += ends[row] - starts[row]));
}
