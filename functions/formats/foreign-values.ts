/** The types of Parquet and Arrow, as the six types of a table. */
import type { ColumnType } from "../chain/artifacts.ts";
import {
  DAY,
  dayOf,
  FIRST_DAY,
  isExact,
  LAST_DAY,
  MILLISECOND,
  timeOfDay,
} from "../table/calendar.ts";
import { textOf } from "../table/value-text.ts";
import { viewOf } from "./source.ts";

export type Unit = "second" | "millisecond" | "microsecond" | "nanosecond";

/** What a decoded value stands for. A number that counts something may be a `bigint`. */
export type Meaning =
  | { readonly is: "boolean" | "integer" | "float" | "text" | "interval" }
  | { readonly is: "decimal"; readonly scale: number }
  /** Days from 1970, in parts of which a day has `perDay`. */
  | { readonly is: "date"; readonly perDay: number }
  | { readonly is: "moment" | "time" | "duration"; readonly unit: Unit };

/** What reading had to give up. */
export type Losses = { rounded?: string; outOfRange?: true; binary?: true };

export type NumericReader = {
  readonly type: Exclude<ColumnType, "text">;
  /** Nothing, for a whole number that only text can hold. */
  read(value: unknown, losses: Losses): number | undefined;
};

const NANOSECONDS: Readonly<Record<Unit, bigint>> = {
  second: 1_000_000_000n,
  millisecond: 1_000_000n,
  microsecond: 1_000n,
  nanosecond: 1n,
};

const strictDecoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Parquet keeps a long decimal as big-endian bytes, in two's complement. */
function wholeOf(value: unknown): bigint {
  if (value instanceof Uint8Array) {
    const unsigned = value.reduce((sum, byte) => sum << 8n | BigInt(byte), 0n);
    return BigInt.asIntN(8 * value.length, unsigned);
  }
  return typeof value === "bigint" ? value : BigInt(Number(value));
}

function readInteger(value: unknown): number | undefined {
  const number = Number(value instanceof Uint8Array ? wholeOf(value) : value);
  return Number.isSafeInteger(number) ? number : undefined;
}

/** By way of text, which rounds correctly where a division would round twice. */
function readScaled(whole: bigint, scale: number, losses: Losses): number {
  const number = Number(`${whole}e${-scale}`);
  const digits = String(whole).replace(/^-|0+$/g, "");
  if (digits.length > 15 && number.toExponential().replace(/^-|\.|e.*/g, "") !== digits) {
    losses.rounded ??= decimalText(whole, scale);
  }
  return number;
}

function decimalText(whole: bigint, scale: number): string {
  if (scale <= 0) {
    return `${whole}${"0".repeat(-scale)}`;
  }
  const digits = String(whole < 0n ? -whole : whole).padStart(scale + 1, "0");
  return `${whole < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function inRange(value: number, perDay: number, losses: Losses): number {
  if (value >= FIRST_DAY * perDay && value < (LAST_DAY + 1) * perDay) {
    return value;
  }
  losses.outOfRange = true;
  return NaN;
}

function remainder(value: bigint, step: bigint): bigint {
  return (value % step + step) % step;
}

function readMoment(value: unknown, unit: Unit, losses: Losses): number {
  const microseconds = Number(value) * Number(NANOSECONDS[unit]) / 1000;
  if (unit === "microsecond" && isExact(microseconds)) {
    return Number(value);
  }
  const nanoseconds = wholeOf(value) * NANOSECONDS[unit];
  const lost = remainder(nanoseconds, isExact(microseconds) ? 1_000n : 1_000_000n);
  const moment = inRange(Number((nanoseconds - lost) / 1_000n), DAY, losses);
  if (lost > 0n && !Number.isNaN(moment)) {
    losses.rounded ??= momentText(nanoseconds);
  }
  return moment;
}

/** Far from 1970 a double is a few microseconds off the millisecond that it stands for. */
export function exactMicroseconds(moment: number): bigint {
  return isExact(moment)
    ? BigInt(moment)
    : BigInt(dayOf(moment)) * BigInt(DAY) + BigInt(timeOfDay(moment));
}

/** The reader of values that are not text. */
export function numericReader(meaning: Meaning): NumericReader | undefined {
  switch (meaning.is) {
    case "boolean":
      return { type: "boolean", read: Number };
    case "float":
      return { type: "number", read: Number };
    case "integer":
      return { type: "integer", read: readInteger };
    case "decimal":
      return meaning.scale === 0 ? { type: "integer", read: readInteger } : {
        type: "number",
        read: (value, losses) => readScaled(wholeOf(value), meaning.scale, losses),
      };
    case "date":
      return {
        type: "date",
        read: (value, losses) => inRange(Math.floor(Number(value) / meaning.perDay), 1, losses),
      };
    case "moment":
      return { type: "datetime", read: (value, losses) => readMoment(value, meaning.unit, losses) };
    case "duration":
      return {
        type: "number",
        read: (value, losses) => readScaled(wholeOf(value) * NANOSECONDS[meaning.unit], 9, losses),
      };
  }
}

/** `14:30:00.250`. Hours may pass 24, for a length of time. */
export function clockText(nanoseconds: bigint): string {
  const size = nanoseconds < 0n ? -nanoseconds : nanoseconds;
  const seconds = size / NANOSECONDS.second;
  const parts = [seconds / 3600n, seconds / 60n % 60n, seconds % 60n];
  const fraction = String(size % NANOSECONDS.second).padStart(9, "0").replace(/(?:000)+$/, "");
  const clock = parts.map((part) => String(part).padStart(2, "0")).join(":");
  return `${nanoseconds < 0n ? "-" : ""}${clock}${fraction && `.${fraction}`}`;
}

function momentText(nanoseconds: bigint): string {
  const day = BigInt(DAY * MILLISECOND);
  const time = remainder(nanoseconds, day);
  return `${textOf("date", Number((nanoseconds - time) / day))}T${clockText(time)}Z`;
}

/** Months, days and seconds, which cannot be added up, in ISO 8601: `P1M3DT0.5S`. */
function intervalText(value: unknown): string {
  const of = (months: unknown, days: unknown, seconds: number) => `P${months}M${days}DT${seconds}S`;
  // Parquet has one layout, and Arrow the three others.
  if (value instanceof Uint8Array) {
    const [months, days, rest] = [0, 4, 8].map((at) => viewOf(value).getUint32(at, true));
    return of(months, days, rest / 1e3);
  }
  if (value instanceof Float64Array) {
    return of(value[0], value[1], value[2] / 1e9);
  }
  return value instanceof Int32Array ? of(0, value[0], value[1] / 1e3) : of(value, 0, 0);
}

/** A value as text, with all its digits. A list or a record is JSON. */
export function foreignText(value: unknown, meaning: Meaning, losses: Losses): string {
  switch (meaning.is) {
    case "decimal":
      return decimalText(wholeOf(value), meaning.scale);
    case "date":
      return textOf("date", Math.floor(Number(value) / meaning.perDay));
    case "moment":
      return momentText(wholeOf(value) * NANOSECONDS[meaning.unit]);
    case "time":
    case "duration":
      return clockText(wholeOf(value) * NANOSECONDS[meaning.unit]);
    case "interval":
      return intervalText(value);
  }
  if (value instanceof Uint8Array) {
    return bytesText(value, losses);
  }
  return typeof value === "object" ? jsonText(value, losses) : String(value);
}

function bytesText(bytes: Uint8Array, losses: Losses): string {
  try {
    return strictDecoder.decode(bytes);
  } catch {
    losses.binary = true;
    return `0x${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
  }
}

/** `JSON.stringify` refuses a `bigint`, and writes a typed array as an object. */
function jsonText(value: unknown, losses: Losses): string {
  if (typeof value === "bigint") {
    return String(value);
  }
  if (typeof value !== "object" || value === null) {
    return JSON.stringify(value ?? null);
  }
  if (value instanceof Uint8Array) {
    return JSON.stringify(bytesText(value, losses));
  }
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return `[${Object.values(value).map((item) => jsonText(item, losses)).join(",")}]`;
  }
  const members = (value instanceof Map ? [...value] : Object.entries(value))
    .map(([key, item]) => `${JSON.stringify(String(key))}:${jsonText(item, losses)}`);
  return `{${members.join(",")}}`;
}
