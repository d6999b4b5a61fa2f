/** Evenly spaced numbers, dates or times, for finding the gaps among a column's values. */
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { civilOf, DAY, dayOf, daysOf, HOUR, MINUTE, SECOND } from "../../table/calendar.ts";
import { isTemporal, TYPE_PHRASES } from "../../table/convert.ts";
import type { Column } from "../../table/table.ts";

export const UNITS = ["second", "minute", "hour", "day", "week", "month", "year"] as const;

export type Unit = typeof UNITS[number];

export type Spacing = { readonly step?: number; readonly unit?: Unit };

export type Sequence = {
  /** The step, in words. */
  readonly step: string;
  at(index: number): number;
  /** A whole number for a value of the sequence, and a fraction for one between two. */
  indexOf(value: number): number;
};

const LENGTHS = { week: 7 * DAY, day: DAY, hour: HOUR, minute: MINUTE, second: SECOND };

/** The sequence through the first of some ascending values. What is not told is taken from them. */
export function sequenceOf(column: Column, values: Float64Array, spacing: Spacing): Sequence {
  const { name, type } = column;
  const { step, unit } = spacing;
  const refusal = (need: string) =>
    new ProblemError(`${name} is ${TYPE_PHRASES[type]}, so ${need}.`, { subject: name });
  if (step === 0) {
    throw new ProblemError("The step must be above 0.", { subject: "step" });
  }
  if (type !== "number" && !Number.isInteger(step ?? 1)) {
    throw refusal("its step is a whole number");
  }
  if (!isTemporal(type)) {
    if (unit !== undefined) {
      throw refusal("its step has no unit");
    }
    return evenNumbers(values[0], step ?? (type === "integer" ? 1 : smallestGap(values)));
  }
  const scale = type === "date" ? DAY : 1;
  const moments = values.map((value) => value * scale);
  const chosen = unit ?? (step === undefined ? unitOf(moments) : "day");
  if (type === "date" && ["second", "minute", "hour"].includes(chosen)) {
    throw refusal("its step is in days, weeks, months or years");
  }
  const { step: words, at, indexOf } = evenMoments(moments, chosen, step ?? (unit && 1));
  return { step: words, at: (index) => at(index) / scale, indexOf: (one) => indexOf(one * scale) };
}

/** Decimal digits, so that three steps of 0.1 are 0.3. */
const tidy = (value: number, digits: number) => Number(value.toPrecision(digits));

function smallestGap(values: Float64Array): number {
  const gaps = values.subarray(1).map((value, index) => value - values[index]);
  return tidy(gaps.reduce((least, gap) => Math.min(least, gap), gaps[0] ?? 1), 9);
}

function evenNumbers(origin: number, step: number): Sequence {
  const isWhole = Number.isInteger(origin) && Number.isInteger(step);
  return {
    step: String(step),
    at(index) {
      const value = origin + index * step;
      return isWhole ? value : Math.abs(value) < step * 1e-9 ? 0 : tidy(value, 14);
    },
    indexOf(value) {
      const index = (value - origin) / step;
      return !isWhole && Math.abs(index - Math.round(index)) < 1e-6 ? Math.round(index) : index;
    },
  };
}

function isMonthEnd(moment: number): boolean {
  return civilOf(dayOf(moment) + 1).day === 1;
}

function monthOf(moment: number): number {
  const { year, month } = civilOf(dayOf(moment));
  return 12 * year + month - 1;
}

/** The longest unit that all the moments keep to. */
function unitOf(moments: Float64Array): Unit {
  const [first] = moments;
  const keepsTo = (length: number) => moments.every((moment) => (moment - first) % length === 0);
  const { day } = civilOf(dayOf(first));
  const isMonthly = moments.length > 1 && keepsTo(DAY) &&
    (moments.every(isMonthEnd) || moments.every((moment) => civilOf(dayOf(moment)).day === day));
  if (isMonthly) {
    return moments.every((moment) => monthOf(moment) % 12 === monthOf(first) % 12)
      ? "year"
      : "month";
  }
  const units = ["week", "day", "hour", "minute"] as const;
  return moments.length === 1 ? "day" : units.find((unit) => keepsTo(LENGTHS[unit])) ?? "second";
}

function divisorOf(one: number, other: number): number {
  return other === 0 ? one : divisorOf(other, one % other);
}

/** Without a step, times of day and months go by the longest that meets them all: a quarter. */
function evenMoments(moments: Float64Array, unit: Unit, given?: number): Sequence {
  const [origin] = moments;
  if (unit !== "month" && unit !== "year") {
    const counts = moments.map((moment) => Math.round((moment - origin) / LENGTHS[unit]));
    const step = given ?? (LENGTHS[unit] < DAY ? counts.reduce(divisorOf) || 1 : 1);
    return { ...evenNumbers(origin, step * LENGTHS[unit]), step: counted(step, unit) };
  }
  const first = monthOf(origin);
  const isQuarterly = unit === "month" && moments.every((one) => (monthOf(one) - first) % 3 === 0);
  const step = given ?? (isQuarterly ? 3 : 1);
  const months = unit === "year" ? 12 * step : step;
  const day = moments.every(isMonthEnd) ? 31 : civilOf(dayOf(origin)).day;
  const startOf = (month: number) => daysOf(Math.floor(month / 12), month % 12 + 1, 1);
  const at = (index: number) => {
    const month = first + index * months;
    const length = month % 12 === 11 ? 31 : startOf(month + 1) - startOf(month);
    return (startOf(month) + Math.min(day, length) - 1 - dayOf(origin)) * DAY + origin;
  };
  const indexOf = (moment: number) => {
    const index = Math.floor((monthOf(moment) - first) / months);
    return index + Math.sign(moment - at(index)) / 2;
  };
  return { step: counted(step, unit), at, indexOf };
}
