/**
 * Reads the commonest spellings of numbers and dates straight from the bytes. Each reader has a
 * loop of its own, so that it is compiled whole and boxes no double.
 */
import { DAY, daysOf, SECOND } from "../table/calendar.ts";
import type { Fields } from "./fields.ts";
import type { Findings } from "./notations.ts";

/** Fills `values` from `row` up to `end`, and gives the first row that is spelled otherwise. */
export type PlainReader = (
  fields: Fields,
  values: Float64Array,
  row: number,
  end: number,
  findings: Findings,
) => number;

const ZERO = 0x30;
const MINUS = 0x2d;
const COLON = 0x3a;
const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** Up to 15 digits and a power of ten are both exact, so their quotient is correctly rounded. */
export function plainNumbers(mark: number): PlainReader {
  return ({ bytes, starts, ends }, values, row, lastEnd, findings) => {
    for (; row < lastEnd; row++) {
      const end = ends[row];
      const isNegative = bytes[starts[row]] === MINUS;
      const first = isNegative ? starts[row] + 1 : starts[row];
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
      values[row] = isNegative ? -size : size;
    }
    return row;
  };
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
function secondsOfDay(bytes: Uint8Array, start: number, end: number): number {
  const length = end - start - (bytes[end - 1] === 0x5a ? 1 : 0);
  const hasSeconds = length === 9 && bytes[start + 6] === COLON;
  const isSeparated = bytes[start] === 0x20 || bytes[start] === 0x54;
  if (!(hasSeconds || length === 6) || !isSeparated || bytes[start + 3] !== COLON) {
    return -1;
  }
  const hours = pair(bytes, start + 1);
  const minutes = pair(bytes, start + 4);
  const seconds = hasSeconds ? pair(bytes, start + 7) : 0;
  const isTime = hours < 24 && minutes < 60 && seconds < 60 && (hours | minutes | seconds) >= 0;
  return isTime ? (hours * 60 + minutes) * 60 + seconds : -1;
}

export const isoDates: PlainReader = ({ bytes, starts, ends }, values, row, end) => {
  for (; row < end && ends[row] - starts[row] === 10; row++) {
    values[row] = daysOfDigits(dateDigits(bytes, starts[row]));
    if (Number.isNaN(values[row])) {
      break;
    }
  }
  return row;
};

export const isoDatetimes: PlainReader = ({ bytes, starts, ends }, values, row, end) => {
  let lastDigits = -1;
  let midnight = NaN;
  for (; row < end && ends[row] - starts[row] >= 16; row++) {
    const digits = dateDigits(bytes, starts[row]);
    const seconds = secondsOfDay(bytes, starts[row] + 10, ends[row]);
    if (digits !== lastDigits) {
      lastDigits = digits;
      midnight = daysOfDigits(digits) * DAY;
    }
    if (seconds < 0 || Number.isNaN(midnight)) {
      break;
    }
    values[row] = midnight + seconds * SECOND;
  }
  return row;
};
