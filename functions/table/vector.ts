/**
 * A stretch of one column in memory. Every type but text is an array of doubles with NaN for
 * missing, so one kernel serves them all: a boolean is 0 or 1, a date counts days from 1970, and a
 * datetime microseconds. Vectors are shared, and never changed once made.
 *
 * A loop over the rows has a function to itself, with nothing after it but a plain `return`. V8
 * compiles a long loop while it runs, and throws that code away at the first step not yet seen.
 */
import type { ColumnType } from "../chain/artifacts.ts";
import { CaveatMap } from "./caveat-map.ts";
import { type RowCaveats, sliceCaveats, takeCaveats } from "./caveats.ts";
import { SharedDictionary, translateCodes } from "./dictionary.ts";

export type NumericType = Exclude<ColumnType, "text">;

export type NumericVector = {
  readonly type: NumericType;
  readonly values: Float64Array;
  readonly caveats?: RowCaveats;
};

/** Missing is the code -1. The dictionary may hold entries twice, or that no row uses. */
export type TextVector = {
  readonly type: "text";
  readonly codes: Int32Array;
  readonly dictionary: readonly string[];
  readonly caveats?: RowCaveats;
};

export type Vector = NumericVector | TextVector;

/** One value as a vector holds it; missing is null. */
export type Scalar = number | string | null;

export function lengthOf(vector: Vector): number {
  return vector.type === "text" ? vector.codes.length : vector.values.length;
}

export function scalarAt(vector: Vector, row: number): Scalar {
  if (vector.type === "text") {
    return textAt(vector, row);
  }
  return Number.isNaN(vector.values[row]) ? null : vector.values[row];
}

export function textAt(vector: TextVector, row: number): string | null {
  const code = vector.codes[row];
  return code < 0 ? null : vector.dictionary[code];
}

export function isMissingAt(vector: Vector, row: number): boolean {
  return vector.type === "text" ? vector.codes[row] < 0 : Number.isNaN(vector.values[row]);
}

export function countMissing(vector: Vector): number {
  // A built-in search is far quicker than a loop, and mostly finds none.
  if (vector.type === "text") {
    return vector.codes.includes(-1) ? countNegative(vector.codes) : 0;
  }
  return countNaN(vector.values);
}

function countNegative(codes: Int32Array): number {
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    count += codes[row] >>> 31;
  }
  return count;
}

function countNaN(values: Float64Array): number {
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    if (values[row] !== values[row]) {
      count++;
    }
  }
  return count;
}

export function constant(type: ColumnType, value: Scalar, rows: number): Vector {
  if (type === "text") {
    const codes = new Int32Array(rows).fill(value === null ? -1 : 0);
    return { type, codes, dictionary: value === null ? [] : [String(value)] };
  }
  return { type, values: new Float64Array(rows).fill(value === null ? NaN : Number(value)) };
}

export function textVector(texts: readonly (string | null)[]): TextVector {
  const codes = new Int32Array(texts.length);
  const dictionary: string[] = [];
  texts.forEach((text, row) => {
    codes[row] = text === null ? -1 : dictionary.push(text) - 1;
  });
  return { type: "text", codes, dictionary };
}

export function vectorOf(type: ColumnType, scalars: readonly Scalar[]): Vector {
  if (type === "text") {
    return textVector(scalars.map((scalar) => scalar === null ? null : String(scalar)));
  }
  return { type, values: Float64Array.from(scalars, (scalar) => Number(scalar ?? NaN)) };
}

export function slice(vector: Vector, start: number, end: number): Vector {
  if (start === 0 && end === lengthOf(vector)) {
    return vector;
  }
  const caveats = sliceCaveats(vector.caveats, start, end);
  if (vector.type === "text") {
    return { ...vector, codes: vector.codes.subarray(start, end), caveats };
  }
  return { ...vector, values: vector.values.subarray(start, end), caveats };
}

/** The values at these rows. A row of -1 gives a missing value. */
export function take(vector: Vector, rows: Int32Array): Vector {
  const caveats = takeCaveats(vector.caveats, rows);
  if (vector.type === "text") {
    return { ...vector, codes: takeCodes(vector.codes, rows), caveats };
  }
  return { ...vector, values: takeValues(vector.values, rows), caveats };
}

/** A row of -1 gives the code -1. */
export function takeCodes(from: Int32Array, rows: Int32Array): Int32Array {
  const codes = new Int32Array(rows.length);
  for (let index = 0; index < rows.length; index++) {
    codes[index] = rows[index] < 0 ? -1 : from[rows[index]];
  }
  return codes;
}

function takeValues(from: Float64Array, rows: Int32Array): Float64Array {
  const values = new Float64Array(rows.length);
  for (let index = 0; index < rows.length; index++) {
    values[index] = rows[index] < 0 ? NaN : from[rows[index]];
  }
  return values;
}

/** Joins vectors that are all text, or all not. */
export function concat(type: ColumnType, parts: readonly Vector[]): Vector {
  if (parts.length === 1 && parts[0].type === type) {
    return parts[0];
  }
  const rows = parts.reduce((sum, part) => sum + lengthOf(part), 0);
  const values = new Float64Array(type === "text" ? 0 : rows);
  const codes = new Int32Array(type === "text" ? rows : 0);
  const shared = new SharedDictionary();
  const merged = new CaveatMap();
  let offset = 0;
  for (const part of parts) {
    if (part.type === "text") {
      const { codes: from, dictionary: entries } = compact(part);
      translateCodes(from, shared.add(entries), codes.subarray(offset));
    } else {
      values.set(part.values, offset);
    }
    part.caveats?.forEach((list, row) => merged.set(offset + row, list));
    offset += lengthOf(part);
  }
  const caveats = merged.size > 0 ? merged : undefined;
  const dictionary = shared.entries;
  return type === "text" ? { type, codes, dictionary, caveats } : { type, values, caveats };
}

/** For each long dictionary, a zero for every entry: making them anew would cost more than the rows. */
const MARKS = new WeakMap<readonly string[], Int32Array>();

/** Drops unused entries where they outnumber the rows, so that work stays in step with the rows. */
export function compact(vector: TextVector): TextVector {
  if (vector.dictionary.length <= vector.codes.length) {
    return vector;
  }
  const { length } = vector.dictionary;
  const known = MARKS.get(vector.dictionary);
  const marks = known?.length === length ? known : new Int32Array(length);
  MARKS.set(vector.dictionary, marks);
  const codes = new Int32Array(vector.codes.length);
  const used = renumber(vector.codes, marks, codes);
  return { ...vector, codes, dictionary: takeMarked(vector.dictionary, used, marks) };
}

/** Gives the old code of each new one. An entry's mark is its new code, plus one. */
function renumber(from: Int32Array, marks: Int32Array, to: Int32Array): number[] {
  const used: number[] = [];
  for (let row = 0; row < from.length; row++) {
    const code = from[row];
    to[row] = code < 0 ? -1 : (marks[code] ||= used.push(code)) - 1;
  }
  return used;
}

/** It clears the marks too. */
function takeMarked(dictionary: readonly string[], used: number[], marks: Int32Array): string[] {
  const texts: string[] = [];
  for (let index = 0; index < used.length; index++) {
    marks[used[index]] = 0;
    texts.push(dictionary[used[index]]);
  }
  return texts;
}

/** The codes that the rows use, in the order in which they first do. */
export function firstUses(codes: Int32Array, entries: number): Int32Array {
  const order = new Int32Array(entries);
  return order.subarray(0, listFirstUses(codes, order));
}

function listFirstUses(codes: Int32Array, order: Int32Array): number {
  const isUsed = new Uint8Array(order.length);
  let count = 0;
  for (let row = 0; row < codes.length && count < order.length; row++) {
    const code = codes[row];
    if (code >= 0 && isUsed[code] === 0) {
      isUsed[code] = 1;
      order[count++] = code;
    }
  }
  return count;
}
