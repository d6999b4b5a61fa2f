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
const keySpace = scratchSpace();
/** By their count, the first bytes of a word. */
const FIRST_BYTES = Int32Array.of(0, 0xff, 0xffff, 0xffffff, -1);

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
  ranges: Ranges,
  empty: "missing" | "text",
): { codes: Int32Array; firsts: Int32Array } {
  const rows = ranges.starts.length;
  const codes = new Int32Array(rows);
  const size = 1 << (33 - Math.clz32(rows));
  const slots = new Int32Array(slotSpace(4 * size), 0, size).fill(0);
  const space = keySpace(12 * rows);
  const firsts = new Int32Array(space, 0, rows);
  const keys = new Int32Array(space, 4 * rows, 2 * rows);
  const view = new DataView(ranges.bytes.buffer, ranges.bytes.byteOffset, ranges.bytes.length);
  const missingLength = empty === "missing" ? 0 : -1;
  const count = fillCodes(
    view,
    ranges.starts,
    ranges.ends,
    missingLength,
    slots,
    keys,
    codes,
    firsts,
  );
  return { codes, firsts: firsts.subarray(0, count) };
}

/**
 * A slot holds a code, plus one, and `keys` has each code's hash and length. Up to four bytes hash
 * without loss, so they need no comparing. Gives the count of distinct values.
 */
function fillCodes(
  view: DataView,
  starts: Int32Array,
  ends: Int32Array,
  missingLength: number,
  slots: Int32Array,
  keys: Int32Array,
  codes: Int32Array,
  firsts: Int32Array,
): number {
  const shift = Math.clz32(slots.length) + 1;
  const size = view.byteLength;
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    const start = starts[row];
    const length = ends[row] - start;
    if (length === missingLength) {
      codes[row] = -1;
      continue;
    }
    const hash = hashOf(view, size, start, length);
    for (let slot = hash >>> shift;; slot = (slot + 1) & (slots.length - 1)) {
      const code = slots[slot] - 1;
      if (code < 0) {
        slots[slot] = count + 1;
        keys[2 * count] = hash;
        keys[2 * count + 1] = length;
        firsts[count] = row;
        codes[row] = count++;
        break;
      }
      const isAlike = keys[2 * code] === hash && keys[2 * code + 1] === length;
      if (isAlike && (length <= 4 || areEqual(view, start, starts[firsts[code]], length))) {
        codes[row] = code;
        break;
      }
    }
  }
  return count;
}

/** Each step can be undone, so no two last words give one hash. */
function hashOf(view: DataView, size: number, start: number, length: number): number {
  const end = start + length;
  let hash = length;
  let at = start;
  for (; at + 4 < end; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x85ebca6b);
    hash ^= hash >>> 15;
  }
  const word = at + 4 <= size ? view.getInt32(at, true) : lastWord(view, at);
  hash = Math.imul(hash ^ (word & FIRST_BYTES[end - at]), 0x85ebca6b);
  return Math.imul(hash ^ (hash >>> 15), 0x9e3779b1);
}

/** The bytes from here to the end, which are fewer than four. */
function lastWord(view: DataView, from: number): number {
  let word = 0;
  for (let at = view.byteLength - 1; at >= from; at--) {
    word = word << 8 | view.getUint8(at);
  }
  return word;
}

/** For four bytes or more. The last word may overlap the one before. */
function areEqual(view: DataView, one: number, other: number, length: number): boolean {
  for (let at = 0; at + 4 < length; at += 4) {
    if (view.getInt32(one + at, true) !== view.getInt32(other + at, true)) {
      return false;
    }
  }
  return view.getInt32(one + length - 4, true) === view.getInt32(other + length - 4, true);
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
