/** Vectors from one type to another. A value that cannot be read is missing, with a caveat. */
import type { Caveat, ColumnType } from "../chain/artifacts.ts";
import { DAY, dayOf, FIRST_DAY, LAST_DAY } from "./calendar.ts";
import { CaveatMap } from "./caveat-map.ts";
import { overlay } from "./caveats.ts";
import { NumberInterner } from "./interner.ts";
import { type DateOrder, readMoment } from "./read-date.ts";
import { type DecimalMark, isMissingMark, readLooseBoolean, readNumber } from "./read-number.ts";
import { textOf } from "./value-text.ts";
import {
  compact,
  lengthOf,
  type NumericType,
  type NumericVector,
  scalarAt,
  type TextVector,
  type Vector,
} from "./vector.ts";

export type Notation = { readonly decimal?: DecimalMark; readonly dates?: DateOrder };

export const TYPE_PHRASES: Readonly<Record<ColumnType, string>> = {
  boolean: "true or false",
  integer: "a whole number",
  number: "a number",
  text: "text",
  date: "a date",
  datetime: "a date and time",
};

export function isNumber(type: ColumnType): boolean {
  return type === "integer" || type === "number";
}

export function isTemporal(type: ColumnType): boolean {
  return type === "date" || type === "datetime";
}

/** The type that holds both without loss, if there is one short of text. */
export function commonType(one: ColumnType, other: ColumnType): ColumnType | undefined {
  if (one === other) {
    return one;
  }
  if (isNumber(one) && isNumber(other)) {
    return "number";
  }
  return isTemporal(one) && isTemporal(other) ? "datetime" : undefined;
}

export function convert(vector: Vector, type: ColumnType, notation?: Notation): Vector {
  return type === "text" ? toText(vector) : toNumeric(vector, type, notation);
}

export function toText(vector: Vector): TextVector {
  if (vector.type === "text") {
    return vector;
  }
  const interner = new NumberInterner(vector.type);
  const codes = interner.codesOf(vector, true);
  const distinct = interner.values();
  const dictionary = Array.from(
    { length: lengthOf(distinct) },
    (_, code) => textOf(vector.type, scalarAt(distinct, code) ?? ""),
  );
  return { type: "text", codes, dictionary, caveats: vector.caveats };
}

export function toNumeric(vector: Vector, type: NumericType, notation?: Notation): NumericVector {
  if (vector.type === "text") {
    return readTexts(compact(vector), type, notation);
  }
  const change = changeFor(vector.type, type);
  return {
    type,
    values: change ? vector.values.map(change) : vector.values,
    caveats: vector.caveats,
  };
}

function changeFor(from: NumericType, to: NumericType): ((value: number) => number) | undefined {
  if (from === to || to === "number") {
    return undefined;
  }
  const inRange = (days: number) => days >= FIRST_DAY && days <= LAST_DAY ? days : NaN;
  switch (to) {
    case "boolean":
      return (value) => Math.abs(Math.sign(value));
    case "integer":
      return from === "number" ? Math.trunc : undefined;
    case "date":
      return from === "datetime" ? dayOf : (value) => inRange(Math.floor(value));
    case "datetime":
      return (value) => Math.round(inRange(value) * DAY);
  }
}

/** ISO 8601 without its hyphens. The century keeps 01022024 from being the year 102. */
const BASIC_DATE = /^((?:1[89]|20)\d\d)(\d\d)(\d\d)$/;

/** One text as a value of a type; NaN if it is none. */
export function readAs(text: string, type: NumericType, notation: Notation = {}): number {
  const trimmed = text.trim();
  switch (type) {
    case "boolean":
      return readLooseBoolean(trimmed);
    case "number":
      return readNumber(trimmed, notation.decimal);
    case "integer": {
      const value = readNumber(trimmed, notation.decimal);
      return Number.isSafeInteger(value) ? value : NaN;
    }
    case "date":
      return dayOf(readAs(trimmed, "datetime", notation));
    case "datetime":
      // Eight digits are a date only where one is asked for.
      return readMoment(trimmed.replace(BASIC_DATE, "$1-$2-$3"), notation.dates)?.value ?? NaN;
  }
}

export function unparsable(text: string, type: ColumnType): Caveat {
  const shown = text.length > 60 ? `${text.slice(0, 60)}…` : text;
  return { code: "unparsable", message: `"${shown}" could not be read as ${TYPE_PHRASES[type]}.` };
}

function readTexts(vector: TextVector, type: NumericType, notation?: Notation): NumericVector {
  const { codes, dictionary } = vector;
  const read = Float64Array.from(dictionary, (text) => readAs(text, type, notation));
  const doubts = dictionary.map((text, code) =>
    Number.isNaN(read[code]) && !isMissingMark(text.trim()) ? [unparsable(text, type)] : undefined
  );
  const values = new Float64Array(codes.length);
  const caveats = new CaveatMap();
  for (let row = 0; row < codes.length; row++) {
    values[row] = codes[row] < 0 ? NaN : read[codes[row]];
    const doubt = codes[row] < 0 ? undefined : doubts[codes[row]];
    if (doubt !== undefined) {
      caveats.set(row, doubt);
    }
  }
  return { type, values, caveats: overlay(vector.caveats, caveats) };
}
