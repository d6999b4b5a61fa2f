/**
 * A chunk as bytes: an Arrow IPC stream with one field, `v`, and one batch. Every choice here is a
 * function of the values alone, and is fixed for ever; `docs/formats.md` lists them.
 */
import {
  type Batch,
  batchType,
  bool,
  type DataType,
  dateDay,
  dictionary as dictionaryType,
  float64,
  int,
  timestamp,
  TimeUnit,
  utf8,
} from "@uwdata/flechette";
import type { Bytes } from "../chain/hash.ts";
import { codeRanges, type Packed, packRanges, packTexts, rangesOf } from "./byte-ranges.ts";
import { type Body, type Opening, openingFor, streamOf } from "./ipc-stream.ts";
import { scratchSpace, type Space } from "./scratch.ts";
import {
  compact,
  countMissing,
  lengthOf,
  type NumericVector,
  takeCodes,
  type TextVector,
  type Vector,
} from "./vector.ts";

type Width = 8 | 16 | 32;
type Values = Int8Array | Int16Array | Int32Array | BigInt64Array | Uint8Array | Float64Array;

/** A vector as Arrow holds it, but for the bitmap. */
type Buffers = {
  readonly type: DataType;
  readonly missing: number;
  readonly values: Values;
  readonly offsets?: Int32Array;
  readonly entries?: Packed;
};

const TYPES = {
  boolean: bool(),
  number: float64(),
  date: dateDay(),
  datetime: timestamp(TimeUnit.MICROSECOND),
  text: utf8(),
};
const INTEGERS = { 8: int(8), 16: int(16), 32: int(32), 64: int(64) };
const DICTIONARIES = {
  8: dictionaryType(TYPES.text, INTEGERS[8]),
  16: dictionaryType(TYPES.text, INTEGERS[16]),
  32: dictionaryType(TYPES.text, INTEGERS[32]),
};

const WORD = 2 ** 32;
const NO_BITS = new Uint8Array();
const openings = new Map<DataType, Opening>();
const wordSpace = scratchSpace();
const valueSpace = scratchSpace();
const freshSpace: Space = (bytes) => new ArrayBuffer(bytes);
/** What `copyToWords` found, beside the count that it returns. */
const found = { reach: 0 };

/** The missing values are counted on the way. */
export function encodeChunk(vector: Vector): { bytes: Bytes; missing: number } {
  const buffers = vector.type === "text" ? smallestTexts(vector) : smallestNumbers(vector);
  const { type, missing, values, offsets, entries } = buffers;
  const opening = openings.get(type) ?? openingFor(type);
  openings.set(type, opening);
  const validity = validityOf(vector, missing);
  const rows = lengthOf(vector);
  const batch = {
    rows,
    missing,
    buffers: offsets ? [validity, offsets, values] : [validity, values],
  };
  return { bytes: streamOf(opening, batch, entries && bodyOfEntries(entries)), missing };
}

/** A vector as an Arrow batch whose type follows from the column's alone, as an export needs. */
export function toPlainArrow(vector: Vector): Batch<unknown> {
  const { missing, ...buffers } = vector.type === "text"
    ? plainTexts(vector)
    : plainNumbers(vector, freshSpace);
  const ArrowBatch = batchType(buffers.type, {});
  const validity = validityOf(vector, missing);
  return new ArrowBatch({ ...buffers, length: lengthOf(vector), nullCount: missing, validity });
}

function bodyOfEntries({ offsets, bytes }: Packed): Body {
  return { rows: offsets.length - 1, missing: 0, buffers: [NO_BITS, offsets, bytes] };
}

function plainTexts(vector: TextVector): Buffers {
  const texts = Array.from(vector.codes, (code) => code < 0 ? "" : vector.dictionary[code]);
  const { bytes, offsets } = packTexts(texts);
  return { type: TYPES.text, missing: countMissing(vector), values: bytes, offsets };
}

/** The buffers hold until the next call. */
function smallestTexts(vector: TextVector): Buffers {
  const { codes, dictionary } = compact(vector);
  const words = wordsIn(wordSpace, codes.length);
  const missing = countMissing(vector);
  const numbers = new Int32Array(dictionary.length + 1).fill(-1, 1);
  const used = new Int32Array(dictionary.length);
  const count = numberByFirstUse(codes, numbers, used, words);
  const packed = packTexts(textsAt(dictionary, used.subarray(0, count)));
  const texts = rangesOf(packed);
  // A dictionary may have a text twice; the stored one has each once, as the rows first use them.
  const { codes: distinct, firsts } = codeRanges(texts, "text");
  const rows = codes.length;
  if (firsts.length * 2 > rows - missing) {
    const isInOrder = distinct.length === rows;
    const { bytes, offsets } = isInOrder
      ? packed
      : packRanges(texts, takeCodes(numbers.subarray(1), codes));
    return { type: TYPES.text, missing, values: bytes, offsets };
  }
  const hasTwins = firsts.length < distinct.length;
  const width = widthFor(firsts.length - 1);
  const values = narrowed(hasTwins ? translate(words, distinct) : words, width);
  const entries = hasTwins ? packRanges(texts, firsts) : packed;
  return { type: DICTIONARIES[width], missing, values, entries };
}

/** Fills `used` by number, `words` by row, and `numbers` by code plus one. Gives their count. */
function numberByFirstUse(
  codes: Int32Array,
  numbers: Int32Array,
  used: Int32Array,
  words: Int32Array,
): number {
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    const place = codes[row] + 1;
    let number = numbers[place];
    if (number < 0) {
      used[count] = place - 1;
      number = numbers[place] = count++;
    }
    words[row] = number;
  }
  return count;
}

function textsAt(dictionary: readonly string[], codes: Int32Array): string[] {
  const texts: string[] = [];
  for (let index = 0; index < codes.length; index++) {
    texts.push(dictionary[codes[index]]);
  }
  return texts;
}

function translate(words: Int32Array, translation: Int32Array): Int32Array {
  for (let row = 0; row < words.length; row++) {
    words[row] = translation[words[row]];
  }
  return words;
}

/** The buffers hold until the next call. */
function smallestNumbers(vector: NumericVector): Buffers {
  if (vector.type === "integer") {
    const words = wordsIn(wordSpace, vector.values.length);
    const missing = copyToWords(vector.values, words);
    if (missing >= 0) {
      const width = widthFor(found.reach);
      return { type: INTEGERS[width], missing, values: narrowed(words, width) };
    }
  }
  return plainNumbers(vector, valueSpace);
}

function plainNumbers(vector: NumericVector, space: Space): Buffers {
  const { type, values } = vector;
  switch (type) {
    case "boolean":
      return { type: TYPES[type], missing: countMissing(vector), values: bitsOfOnes(values) };
    case "number": {
      const clean = new Float64Array(space(values.byteLength), 0, values.length);
      return { type: TYPES[type], missing: copyWithZeros(values, clean), values: clean };
    }
    case "date": {
      const words = wordsIn(space, values.length);
      return { type: TYPES[type], missing: copyToWords(values, words), values: words };
    }
    default: {
      const halves = wordsIn(space, 2 * values.length);
      return {
        type: type === "integer" ? INTEGERS[64] : TYPES[type],
        missing: copyToHalves(values, halves),
        values: new BigInt64Array(halves.buffer, 0, values.length),
      };
    }
  }
}

function wordsIn(space: Space, count: number): Int32Array {
  return new Int32Array(space(4 * count), 0, count);
}

function widthFor(most: number): Width {
  return most < 2 ** 7 ? 8 : most < 2 ** 15 ? 16 : 32;
}

function narrowed(words: Int32Array, width: Width): Values {
  if (width === 32) {
    return words;
  }
  const Narrow = width === 8 ? Int8Array : Int16Array;
  const narrow = new Narrow(valueSpace(2 * words.length), 0, words.length);
  narrow.set(words);
  return narrow;
}

/**
 * Each of these loops stores zero for a missing value, and gives their count. This one gives -1 if
 * a value is past 32 bits, and finds a `reach` with as many bits as the widest needs.
 */
function copyToWords(values: Float64Array, words: Int32Array): number {
  let missing = 0;
  let reach = found.reach = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    const word = value | 0;
    if (word !== value) {
      if (Math.abs(value) >= 2 ** 31) {
        return -1;
      }
      missing += Number(value !== value);
    }
    words[row] = word;
    found.reach = reach |= word ^ (word >> 31);
  }
  return missing;
}

/** -0 becomes zero too. */
function copyWithZeros(values: Float64Array, clean: Float64Array): number {
  let missing = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    missing += +(value !== value);
    clean[row] = value === value ? value + 0 : 0;
  }
  return missing;
}

function copyToHalves(values: Float64Array, halves: Int32Array): number {
  let missing = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    const high = Math.floor(value * 2 ** -32);
    missing += +(value !== value);
    halves[2 * row] = value - high * WORD;
    halves[2 * row + 1] = high;
  }
  return missing;
}

/** With no missing value there is no bitmap. */
function validityOf(vector: Vector, missing: number): Uint8Array {
  if (missing === 0) {
    return NO_BITS;
  }
  return vector.type === "text" ? bitsOfCodes(vector.codes) : bitsOfNumbers(vector.values);
}

function bitsOfCodes(codes: Int32Array): Uint8Array {
  const bitmap = new Uint8Array((codes.length + 7) >> 3);
  for (let row = 0; row < codes.length; row++) {
    bitmap[row >> 3] |= +(codes[row] >= 0) << (row & 7);
  }
  return bitmap;
}

function bitsOfNumbers(values: Float64Array): Uint8Array {
  const bitmap = new Uint8Array((values.length + 7) >> 3);
  for (let row = 0; row < values.length; row++) {
    bitmap[row >> 3] |= +(values[row] === values[row]) << (row & 7);
  }
  return bitmap;
}

function bitsOfOnes(values: Float64Array): Uint8Array {
  const bitmap = new Uint8Array((values.length + 7) >> 3);
  for (let row = 0; row < values.length; row++) {
    bitmap[row >> 3] |= +(values[row] === 1) << (row & 7);
  }
  return bitmap;
}
