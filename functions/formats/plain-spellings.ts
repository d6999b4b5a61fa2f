/**
 * Reads the commonest spellings of numbers and dates straight from the bytes. Each reader has a
 * loop of its own, so that it is compiled whole and boxes no double.
 */
import type { Ranges } from "../table/byte-ranges.ts";
import { DAY, daysOf, SECOND } from "../table/calendar.ts";
import type { Findings } from "./notations.ts";

/** Fills `values` from `row` up to `end`, and gives the first row that is spelled otherwise. */
export type PlainReader = (
  fields: Ranges,
  view: DataView,
  values: Float64Array,
  row: number,
  end: number,
  findings: Findings,
) => number;

const ZERO = 0x30;
const ZEROS = 0x30303030;
const MINUS = 0x2d;
const COLON = 0x3a;
const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** By the count of digits that end eight bytes: the bytes that they fill, of each half. */
const LAST_HALF = Int32Array.of(0, -1 << 24, -1 << 16, -1 << 8, -1, -1, -1, -1, -1);
const FIRST_HALF = Int32Array.of(0, 0, 0, 0, 0, -1 << 24, -1 << 16, -1 << 8, -1);
/** The least number with so many digits, and no leading zero. */
const LEAST = Int32Array.of(1, 0, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7);

/** Four digits, one in each byte of a word, as a number. */
function fourDigits(word: number): number {
  const pairs = (Math.imul(word, 10) + (word >>> 8)) & 0x00ff00ff;
  return (Math.imul(pairs, 100) + (pairs >>> 16)) & 0xffff;
}

/** Not zero if some byte of a word is over 9. */
function overNine(word: number): number {
  return ((word + 0x76767676) | word) & 0x80808080;
}

/** Up to eight digits, with no branch that depends on their count; -1 for anything else. */
function shortInteger(view: DataView, start: number, end: number): number {
  const count = end - start;
  if (count < 1 || count > 8 || end < 8) {
    return -1;
  }
  const first = (view.getInt32(end - 8, true) ^ ZEROS) & FIRST_HALF[count];
  const last = (view.getInt32(end - 4, true) ^ ZEROS) & LAST_HALF[count];
  const value = (Math.imul(fourDigits(first), 10_000) + fourDigits(last)) | 0;
  return (overNine(first) | overNine(last)) !== 0 || value < LEAST[count] ? -1 : value;
}

/** Up to 15 digits and a power of ten are both exact, so their quotient is correctly rounded. */
export function plainNumbers(mark: number): PlainReader {
  return (fields, view, values, row, end, findings) =>
    readNumbers(mark, fields, view, values, row, end, findings);
}

function readNumbers(
  mark: number,
  { bytes, starts, ends }: Ranges,
  view: DataView,
  values: Float64Array,
  row: number,
  lastEnd: number,
  findings: Findings,
): number {
  for (; row < lastEnd; row++) {
    const end = ends[row];
    const minus = +(bytes[starts[row]] === MINUS);
    const first = starts[row] + minus;
    const short = shortInteger(view, first, end);
    if (short >= 0) {
      values[row] = (short ^ (0 - minus)) + minus;
      continue;
    }
    let digits = 0;
    let markAt = -1;
    for (let at = first; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        digits = digits * 10 + digit;
      } else if (bytes[at] === mark && markAt < 0) {
        markAt = at;
      } else {
        return row;
      }
    }
    const whole = (markAt < 0 ? end : markAt) - first;
    const places = markAt < 0 ? 0 : end - markAt - 1;
    if (whole < 1 || whole + places > 15 || (whole > 1 && bytes[first] === ZERO)) {
      return row;
    }
    if (markAt >= 0) {
      // 1.234 may be a thousand and more: the slow reader notes that, until a value settles it.
      const isDoubtful = places === 3 && whole <= 3 && bytes[first] !== ZERO;
      if (isDoubtful && findings.doubtful === undefined) {
        return row;
      }
      findings.settled ||= !isDoubtful;
      findings.fractional = true;
    }
    const size = markAt < 0 ? digits : digits / POWERS_OF_TEN[places];
    values[row] = minus === 1 ? -size : size;
  }
  return row;
}

/** What `pair` gives for other characters: a sum that holds it is negative. */
const NO_PAIR = -1_000_000;

function pair(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const units = bytes[at + 1] - ZERO;
  return tens >= 0 && tens <= 9 && units >= 0 && units <= 9 ? tens * 10 + units : NO_PAIR;
}

/** `2024-03-25` as 20240325; negative if it is not of that form. */
function dateDigits(bytes: Uint8Array, start: number): number {
  const year = pair(bytes, start) * 100 + pair(bytes, start + 2);
  const rest = pair(bytes, start + 5) * 100 + pair(bytes, start + 8);
  const isDate = bytes[start + 4] === MINUS && bytes[start + 7] === MINUS && (year | rest) >= 0;
  return isDate ? year * 10_000 + rest : -1;
}

function daysOfDigits(digits: number): number {
  return daysOf(Math.floor(digits / 10_000), Math.floor(digits / 100) % 100, digits % 100);
}

/** The seconds in ` 14:30`, with or without `T`, seconds and `Z`; negative if it is no such time. */
function secondsOfDay(view: DataView, start: number, end: number): number {
  const length = end - start - (view.getUint8(end - 1) === 0x5a ? 1 : 0);
  const separator = view.getUint8(start);
  const hasSeconds = length === 9 && view.getUint8(start + 6) === COLON;
  const isSeparated = separator === 0x20 || separator === 0x54;
  if (!(hasSeconds || length === 6) || !isSeparated || view.getUint8(start + 3) !== COLON) {
    return -1;
  }
  const clock = (view.getUint16(start + 1, true) | view.getUint16(start + 4, true) << 16) ^ ZEROS;
  const rest = hasSeconds ? view.getUint16(start + 7, true) ^ 0x3030 : 0;
  const hours = (clock & 0xff) * 10 + (clock >> 8 & 0xff);
  const minutes = (clock >> 16 & 0xff) * 10 + (clock >>> 24);
  const seconds = (rest & 0xff) * 10 + (rest >> 8);
  const isTime = (overNine(clock) | overNine(rest)) === 0 && hours < 24 && minutes < 60 &&
    seconds < 60;
  return isTime ? (hours * 60 + minutes) * 60 + seconds : -1;
}

export const isoDates: PlainReader = ({ bytes, starts, ends }, _view, values, row, end) => {
  for (; row < end && ends[row] - starts[row] === 10; row++) {
    values[row] = daysOfDigits(dateDigits(bytes, starts[row]));
    if (Number.isNaN(values[row])) {
      break;
    }
  }
  return row;
};

export const isoDatetimes: PlainReader = (fields, view, values, row, end) => {
  const { bytes, starts, ends } = fields;
  while (row < end && ends[row] - starts[row] >= 16) {
    const midnight = daysOfDigits(dateDigits(bytes, starts[row])) * DAY;
    const next = Number.isNaN(midnight)
      ? row
      : timesOfDay(midnight, fields, view, values, row, end);
    if (next === row) {
      break;
    }
    row = next;
  }
  return row;
};

/** Reads on while rows have the date of the first, as most do in a log. */
function timesOfDay(
  midnight: number,
  { starts, ends }: Ranges,
  view: DataView,
  values: Float64Array,
  row: number,
  end: number,
): number {
  const year = view.getInt32(starts[row]);
  const month = view.getInt32(starts[row] + 4);
  const day = view.getUint16(starts[row] + 8);
  for (; row < end && ends[row] - starts[row] >= 16; row++) {
    const start = starts[row];
    const isSameDay = view.getUint16(start + 8) === day && view.getInt32(start + 4) === month &&
      view.getInt32(start) === year;
    const seconds = isSameDay ? secondsOfDay(view, start + 10, ends[row]) : -1;
    if (seconds < 0) {
      break;
    }
    values[row] = midnight + seconds * SECOND;
  }
  return row;
}
