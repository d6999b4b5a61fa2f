/** Many texts as ranges of one array of UTF-8, which is compared and copied far faster than strings. */
import { scratchSpace } from "./scratch.ts";
import { utf8Length } from "./text-bytes.ts";

export type Ranges = {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
};

/** Texts end to end. Each starts at its offset, and ends at the next. */
export type Packed = { readonly bytes: Uint8Array; readonly offsets: Int32Array };

const encoder = new TextEncoder();
const slotSpace = scratchSpace();

/** Half of a surrogate pair becomes U+FFFD, and never joins a half in the next text. */
export function packTexts(texts: readonly string[]): Packed {
  const joined = texts.join("");
  const bytes = encoder.encode(joined);
  if (bytes.length === joined.length) {
    return { bytes, offsets: offsetsBy(texts, (text) => text.length) };
  }
  const whole = texts.map((text) => text.toWellFormed());
  return { bytes: encoder.encode(whole.join("")), offsets: offsetsBy(whole, utf8Length) };
}

function offsetsBy(texts: readonly string[], sizeOf: (text: string) => number): Int32Array {
  const offsets = new Int32Array(texts.length + 1);
  for (let index = 0; index < texts.length; index++) {
    offsets[index + 1] = offsets[index] + sizeOf(texts[index]);
  }
  return offsets;
}

export function rangesOf({ bytes, offsets }: Packed): Ranges {
  return { bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}

/**
 * Numbers the distinct ranges as they first appear; a missing one is -1. `firsts` has the first
 * range with each number, and holds until the next call.
 */
export function codeRanges(
  { bytes, starts, ends }: Ranges,
  empty: "missing" | "text",
): { codes: Int32Array; firsts: Int32Array } {
  const rows = starts.length;
  const codes = new Int32Array(rows);
  const size = 1 << (33 - Math.clz32(rows));
  const space = slotSpace(4 * (size + rows));
  const slots = new Int32Array(space, 0, size).fill(0);
  const firsts = new Int32Array(space, 4 * size, rows);
  const count = fillCodes(bytes, starts, ends, empty === "missing" ? 0 : -1, slots, codes, firsts);
  return { codes, firsts: firsts.subarray(0, count) };
}

/** A slot holds the first row that had a value, plus one. Gives the count of distinct values. */
function fillCodes(
  bytes: Uint8Array,
  starts: Int32Array,
  ends: Int32Array,
  missingLength: number,
  slots: Int32Array,
  codes: Int32Array,
  firsts: Int32Array,
): number {
  const mask = slots.length - 1;
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    const start = starts[row];
    const length = ends[row] - start;
    if (length === missingLength) {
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
        firsts[count] = row;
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

/** Copies of the ranges at these rows. A row of -1 gives an empty one. */
export function packRanges(ranges: Ranges, rows: Int32Array): Packed {
  const offsets = offsetsOf(ranges, rows);
  return { offsets, bytes: copyRanges(ranges, rows, new Uint8Array(offsets[rows.length])) };
}

function offsetsOf({ starts, ends }: Ranges, rows: Int32Array): Int32Array {
  const offsets = new Int32Array(rows.length + 1);
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    offsets[index + 1] = offsets[index] + (row < 0 ? 0 : ends[row] - starts[row]);
  }
  return offsets;
}

function copyRanges({ bytes, starts, ends }: Ranges, rows: Int32Array, to: Uint8Array): Uint8Array {
  for (let index = 0, filled = 0; index < rows.length; index++) {
    const row = rows[index];
    for (let at = row < 0 ? 0 : starts[row], end = row < 0 ? 0 : ends[row]; at < end; at++) {
      to[filled++] = bytes[at];
    }
  }
  return to;
}

export function isAscii(bytes: Uint8Array): boolean {
  let all = 0;
  for (let at = 0; at < bytes.length; at++) {
    all |= bytes[at];
  }
  return all < 0x80;
}

/** The texts of a pack that is all ASCII, from the whole of it as one string. */
export function slicesOf(whole: string, offsets: ArrayLike<number>): string[] {
  const texts: string[] = [];
  for (let index = 1; index < offsets.length; index++) {
    texts.push(whole.slice(offsets[index - 1], offsets[index]));
  }
  return texts;
}
