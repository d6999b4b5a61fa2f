/**
 * A chunk as bytes: an Arrow IPC stream with one field, `v`, and one batch. Every choice here is a
 * function of the values alone, and is fixed for ever; `docs/formats.md` lists them.
 */
import {
  type Batch,
  batchType,
  bool,
  Column as ArrowColumn,
  type DataType,
  dateDay,
  dictionary as dictionaryType,
  float64,
  int,
  tableFromColumns,
  tableFromIPC,
  tableToIPC,
  timestamp,
  TimeUnit,
  utf8,
} from "@uwdata/flechette";
import type { ColumnType } from "../chain/artifacts.ts";
import type { Bytes } from "../chain/hash.ts";
import { codeRanges, type Packed, packRanges, packTexts, rangesOf } from "./byte-ranges.ts";
import { scratchSpace } from "./scratch.ts";
import {
  compact,
  countMissing,
  firstUses,
  isMissingAt,
  lengthOf,
  type NumericType,
  type NumericVector,
  takeCodes,
  type Vector,
} from "./vector.ts";

type Integers = Int8Array | Int16Array | Int32Array | BigInt64Array;
type Space = (bytes: number) => ArrayBuffer;
type Buffers = {
  type: DataType;
  values: Integers | Uint8Array | Float64Array;
  offsets?: Int32Array;
};
type ArrowBatch = Batch<unknown> & { dictionary?: ArrowColumn<unknown> };

const WORD = 2 ** 32;
const codeSpace = scratchSpace();
const valueSpace = scratchSpace();
const freshSpace: Space = (bytes) => new ArrayBuffer(bytes);
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function encodeChunk(vector: Vector, missing = countMissing(vector)): Bytes {
  const table = tableFromColumns([["v", new ArrowColumn([toArrow(vector, missing)])]]);
  const { buffer, byteOffset, length } = tableToIPC(table, { format: "stream" }) ??
    new Uint8Array();
  return buffer instanceof ArrayBuffer
    ? new Uint8Array(buffer, byteOffset, length)
    : new Uint8Array();
}

export function decodeChunk(bytes: Uint8Array, type: ColumnType): Vector {
  // Typed views need their buffers on a multiple of eight.
  const aligned = bytes.byteOffset % 8 === 0 ? bytes : bytes.slice();
  const batch: ArrowBatch = tableFromIPC(aligned).getChildAt(0).data[0];
  if (type === "text") {
    const codes = batch.dictionary
      ? new Int32Array(numbersIn(batch))
      : new Int32Array(batch.length).map((_, row) => row);
    markMissing(batch, codes, -1);
    return { type, codes, dictionary: decodeTexts(batch.dictionary?.data[0] ?? batch) };
  }
  const values = decodeNumbers(batch, type);
  markMissing(batch, values, NaN);
  return { type, values };
}

/** A vector as an Arrow batch whose type follows from the column's alone, as an export needs. */
export function toPlainArrow(vector: Vector): ArrowBatch {
  if (vector.type === "text") {
    const texts = Array.from(vector.codes, (code) => code < 0 ? "" : vector.dictionary[code]);
    return batchOf(textBuffers(packTexts(texts)), vector);
  }
  const isInteger = vector.type === "integer";
  const buffers = isInteger
    ? { type: int(64), values: integers(vector.values, 64, freshSpace) }
    : undefined;
  return batchOf(buffers ?? numericBuffers(vector, freshSpace), vector);
}

/** A vector as the smallest Arrow batch that holds it. The batch holds until the next call. */
function toArrow(vector: Vector, missing: number): ArrowBatch {
  if (vector.type !== "text") {
    return batchOf(numericBuffers(vector, valueSpace), vector, missing);
  }
  const { codes, dictionary } = compact(vector);
  const used = firstUses(codes, dictionary.length);
  const texts = rangesOf(packTexts(Array.from(used, (code) => dictionary[code])));
  // A dictionary may have a text twice; the stored one has each once, as the rows first use them.
  const { codes: distinct, firsts } = codeRanges(texts, "text");
  const isPlain = firsts.length * 2 > codes.length - missing;
  const renumbered = new Int32Array(dictionary.length);
  used.forEach((code, index) => renumbered[code] = isPlain ? index : distinct[index]);
  if (isPlain) {
    return batchOf(textBuffers(packRanges(texts, takeCodes(renumbered, codes))), vector, missing);
  }
  const width = widthFor(firsts.length - 1);
  const values = integerArray(width, codes.length, valueSpace);
  values.set(translated(codes, renumbered));
  const whole = { type: "text", codes: firsts, dictionary } as const;
  const entries = new ArrowColumn([batchOf(textBuffers(packRanges(texts, firsts)), whole, 0)]);
  const type = dictionaryType(entries.type, int(width));
  return Object.assign(batchOf({ type, values }, vector, missing), { dictionary: entries });
}

/** With no missing value there is no bitmap. */
function batchOf(buffers: Buffers, vector: Vector, nullCount = countMissing(vector)): ArrowBatch {
  const length = lengthOf(vector);
  const validity = bits(nullCount === 0 ? 0 : length, (row) => !isMissingAt(vector, row));
  const ArrowBatch = batchType(buffers.type, {});
  return new ArrowBatch({ ...buffers, length, nullCount, validity });
}

function numericBuffers({ type, values }: NumericVector, space: Space): Buffers {
  switch (type) {
    case "boolean":
      return { type: bool(), values: bits(values.length, (row) => values[row] === 1) };
    case "number":
      return { type: float64(), values: withZeros(values) };
    case "date":
      return { type: dateDay(), values: integers(values, 32, space) };
    case "datetime":
      return { type: timestamp(TimeUnit.MICROSECOND), values: integers(values, 64, space) };
    case "integer": {
      const words = new Int32Array(codeSpace(4 * values.length), 0, values.length);
      const reach = copyToWords(values, words);
      if (reach < 0) {
        return { type: int(64), values: integers(values, 64, space) };
      }
      const width = widthFor(reach);
      const narrow = integerArray(width, values.length, space);
      narrow.set(words);
      return { type: int(width), values: narrow };
    }
  }
}

/** Gives a number with as many bits as the widest value needs; negative if that is over 31. */
function copyToWords(values: Float64Array, words: Int32Array): number {
  let reach = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value >= 2 ** 31 || value < -(2 ** 31)) {
      return -1;
    }
    const word = value | 0;
    words[row] = word;
    reach |= word ^ (word >> 31);
  }
  return reach;
}

/** Zero for missing, and for -0 too. Values that need no change are not copied. */
function withZeros(values: Float64Array): Float64Array {
  let clean = values;
  for (let row = 0; row < values.length; row++) {
    if (!values[row] && !Object.is(values[row], 0)) {
      clean = clean === values ? values.slice() : clean;
      clean[row] = 0;
    }
  }
  return clean;
}

function widthFor(most: number): 8 | 16 | 32 {
  return most < 2 ** 7 ? 8 : most < 2 ** 15 ? 16 : 32;
}

function integerArray(
  width: 8 | 16 | 32,
  length: number,
  space: Space,
): Int8Array | Int16Array | Int32Array {
  const buffer = space(length * width / 8);
  return new { 8: Int8Array, 16: Int16Array, 32: Int32Array }[width](buffer, 0, length);
}

/** Storing NaN in an integer array gives zero, which is what a missing slot holds. */
function integers(values: Float64Array, width: 32 | 64, space: Space): Integers {
  if (width === 32) {
    const words = integerArray(width, values.length, space);
    words.set(values);
    return words;
  }
  const halves = new Int32Array(space(8 * values.length), 0, values.length * 2);
  copyToHalves(values, halves);
  return new BigInt64Array(halves.buffer, 0, values.length);
}

function copyToHalves(values: Float64Array, halves: Int32Array): void {
  for (let row = 0; row < values.length; row++) {
    const high = Math.floor(values[row] * 2 ** -32);
    halves[2 * row] = values[row] - high * WORD;
    halves[2 * row + 1] = high;
  }
}

function bits(length: number, isSet: (row: number) => boolean): Uint8Array {
  const bitmap = new Uint8Array(Math.ceil(length / 8));
  for (let row = 0; row < length; row++) {
    bitmap[row >> 3] |= Number(isSet(row)) << (row & 7);
  }
  return bitmap;
}

/** With zero for missing. They hold until the next call. */
function translated(codes: Int32Array, renumbered: Int32Array): Int32Array {
  const fresh = new Int32Array(codeSpace(4 * codes.length), 0, codes.length);
  for (let row = 0; row < codes.length; row++) {
    fresh[row] = codes[row] < 0 ? 0 : renumbered[codes[row]];
  }
  return fresh;
}

function textBuffers({ bytes, offsets }: Packed): Buffers {
  return { type: utf8(), values: bytes, offsets };
}

function decodeTexts({ values, offsets, length }: ArrowBatch): string[] {
  const bytes = new Uint8Array(values.buffer, values.byteOffset, Number(offsets[length]));
  const joined = decoder.decode(bytes);
  const isAscii = joined.length === bytes.length;
  return Array.from({ length }, (_, index) => {
    const start = Number(offsets[index]);
    const end = Number(offsets[index + 1]);
    return isAscii ? joined.slice(start, end) : decoder.decode(bytes.subarray(start, end));
  });
}

function numbersIn({ values, length }: ArrowBatch): ArrayLike<number> {
  if (values instanceof BigInt64Array || values instanceof BigUint64Array) {
    throw new TypeError("A chunk has 64-bit integers where none belong.");
  }
  return values.subarray(0, length);
}

function decodeNumbers(batch: ArrowBatch, type: NumericType): Float64Array {
  const { values: stored, length } = batch;
  if (type === "boolean") {
    const bitmap = numbersIn(batch);
    return new Float64Array(length).map((_, row) => (bitmap[row >> 3] >> (row & 7)) & 1);
  }
  if (!(stored instanceof BigInt64Array)) {
    return new Float64Array(numbersIn(batch));
  }
  const values = new Float64Array(length);
  const halves = new Int32Array(stored.buffer, stored.byteOffset, length * 2);
  for (let row = 0; row < length; row++) {
    values[row] = halves[2 * row + 1] * WORD + (halves[2 * row] >>> 0);
  }
  return values;
}

function markMissing(batch: ArrowBatch, target: Float64Array | Int32Array, mark: number): void {
  for (let row = 0; batch.nullCount > 0 && row < batch.length; row++) {
    if (!batch.isValid(row)) {
      target[row] = mark;
    }
  }
}
