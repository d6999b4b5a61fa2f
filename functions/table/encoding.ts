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
import { scratchSpace } from "./scratch.ts";
import { utf8Length } from "./text-bytes.ts";
import {
  compact,
  countMissing,
  isMissingAt,
  lengthOf,
  type NumericType,
  type NumericVector,
  type TextVector,
  textVector,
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
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function encodeChunk(vector: Vector): Bytes {
  const table = tableFromColumns([["v", new ArrowColumn([toArrow(vector)])]]);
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
    return batchOf(textBuffers(texts), vector);
  }
  const isInteger = vector.type === "integer";
  const buffers = isInteger
    ? { type: int(64), values: integers(vector.values, 64, freshSpace) }
    : undefined;
  return batchOf(buffers ?? numericBuffers(vector, freshSpace), vector);
}

/** A vector as the smallest Arrow batch that holds it. The batch holds until the next call. */
function toArrow(vector: Vector): ArrowBatch {
  if (vector.type !== "text") {
    return batchOf(numericBuffers(vector, valueSpace), vector);
  }
  const coded = inOrderOfAppearance(compact(vector));
  const { codes, dictionary } = coded;
  const { length } = codes;
  const missing = countMissing(coded);
  if (dictionary.length * 2 > length - missing) {
    return toPlainArrow(coded);
  }
  const width = widthFor(0, dictionary.length - 1);
  const values = integerArray(width, length, valueSpace);
  values.set(missing === 0 ? codes : codes.map((code) => Math.max(0, code)));
  const entries = new ArrowColumn([toPlainArrow(textVector(dictionary))]);
  const type = dictionaryType(entries.type, int(width));
  return Object.assign(batchOf({ type, values }, coded), { dictionary: entries });
}

/** With no missing value there is no bitmap. */
function batchOf(buffers: Buffers, vector: Vector): ArrowBatch {
  const length = lengthOf(vector);
  const nullCount = countMissing(vector);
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
      let least = 0;
      let most = 0;
      for (let row = 0; row < values.length; row++) {
        least = values[row] < least ? values[row] : least;
        most = values[row] > most ? values[row] : most;
      }
      const width = least < -(2 ** 31) || most >= 2 ** 31 ? 64 : widthFor(least, most);
      return { type: int(width), values: integers(values, width, space) };
    }
  }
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

function widthFor(least: number, most: number): 8 | 16 | 32 {
  const reach = Math.max(-least, most + 1);
  return reach <= 2 ** 7 ? 8 : reach <= 2 ** 15 ? 16 : 32;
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
function integers(values: Float64Array, width: 8 | 16 | 32 | 64, space: Space): Integers {
  if (width !== 64) {
    const narrow = integerArray(width, values.length, space);
    narrow.set(values);
    return narrow;
  }
  const halves = new Int32Array(space(8 * values.length), 0, values.length * 2);
  for (let row = 0; row < values.length; row++) {
    const high = Math.floor(values[row] / WORD);
    halves[2 * row] = values[row] - high * WORD;
    halves[2 * row + 1] = high;
  }
  return new BigInt64Array(halves.buffer, 0, values.length);
}

function bits(length: number, isSet: (row: number) => boolean): Uint8Array {
  const bitmap = new Uint8Array(Math.ceil(length / 8));
  for (let row = 0; row < length; row++) {
    bitmap[row >> 3] |= Number(isSet(row)) << (row & 7);
  }
  return bitmap;
}

/**
 * The same values over a dictionary that has each once, as the rows first use them. Its codes hold
 * until the next call.
 */
function inOrderOfAppearance(vector: TextVector): TextVector {
  const from = vector.codes;
  const codes = new Int32Array(codeSpace(4 * from.length), 0, from.length);
  const renumbered = new Int32Array(vector.dictionary.length).fill(-1);
  const known = new Map<string, number>();
  for (let row = 0; row < from.length; row++) {
    const code = from[row];
    if (code >= 0 && renumbered[code] < 0) {
      const text = vector.dictionary[code].toWellFormed();
      renumbered[code] = known.get(text) ?? known.size;
      known.set(text, renumbered[code]);
    }
    codes[row] = code < 0 ? -1 : renumbered[code];
  }
  return { type: "text", codes, dictionary: [...known.keys()] };
}

function textBuffers(texts: readonly string[]): Buffers {
  const joined = texts.join("");
  const values = encoder.encode(joined);
  const isAscii = values.length === joined.length;
  const offsets = new Int32Array(texts.length + 1);
  for (let index = 0; index < texts.length; index++) {
    offsets[index + 1] = offsets[index] +
      (isAscii ? texts[index].length : utf8Length(texts[index]));
  }
  return { type: utf8(), values, offsets };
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
