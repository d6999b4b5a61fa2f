/** Round edges that cut a range into bins. Powers of ten are read from text, which is exact. */
import type { ColumnType } from "../../../chain/artifacts.ts";
import {
  civilOf,
  DAY,
  dayOf,
  daysOf,
  HOUR,
  LAST_DAY,
  MINUTE,
  SECOND,
} from "../../../table/calendar.ts";
import { isTemporal } from "../../../table/convert.ts";
import { firstFrom } from "../../../table/profile.ts";
import { type Column, columnInMemory } from "../../../table/table.ts";
import type { NumericType } from "../../../table/vector.ts";
import { extentOf } from "./rows.ts";

const CLOCK_STEPS = [
  ...[1, 5, 15, 30].map((count) => count * SECOND),
  ...[1, 5, 15, 30].map((count) => count * MINUTE),
  ...[1, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
];

/** The least of 1, 2 and 5 times a power of ten that is at least this wide. */
function roundStep(width: number): { digit: number; exponent: number } {
  const [digits, exponent] = width.toExponential().split("e").map(Number);
  return { digit: [1, 2, 5].find((digit) => digit >= digits) ?? 10, exponent };
}

/** Multiples of a step, from the last that is not above `least` to the first above `most`. */
function edgesBetween(least: number, most: number, step: number, at: (index: number) => number) {
  let index = Math.floor(least / step) + 1;
  while (at(index) > least) {
    index--;
  }
  const edges = [at(index)];
  while (edges[edges.length - 1] <= most) {
    edges.push(at(++index));
  }
  return edges;
}

/** About so many bins. Each holds its lower edge, and not its upper. */
export function numberEdges(least: number, most: number, bins: number, finest = 0): number[] {
  // A step far below the precision of the values would never reach the next one.
  const precision = Math.max(-least, most) / 2 ** 45;
  const wanted = Math.max(most / bins - least / bins, finest, precision, 1e-300);
  const { digit, exponent } = roundStep(least === most ? Math.max(1, wanted) : wanted);
  const at = (index: number) => Number(`${index * digit}e${exponent}`);
  return edgesBetween(least, most, at(1), at);
}

/** In microseconds: round times of day, days, or the starts of months and years. */
function timeEdges(least: number, most: number, bins: number, finest: number): number[] {
  const wanted = Math.max((most - least) / bins, finest);
  const step = CLOCK_STEPS.find((each) => each >= wanted);
  if (step !== undefined) {
    return edgesBetween(least, most, step, (index) => index * step);
  }
  const [first, last] = [least, most].map((moment) => civilOf(dayOf(moment)))
    .map(({ year, month }) => year * 12 + month - 1);
  const months = (last - first) / bins;
  const { digit, exponent } = roundStep(Math.max(1, months / 12));
  const span = [1, 3, 6].find((each) => each >= months) ?? 12 * Number(`${digit}e${exponent}`);
  return edgesBetween(first, last, span, (index) => index * span).map((month) => {
    const days = daysOf(Math.max(1, Math.floor(month / 12)), month % 12 + 1, 1);
    return (Number.isNaN(days) ? LAST_DAY : days) * DAY;
  });
}

function edgesFor(values: Float64Array, type: ColumnType, bins: number): number[] {
  if (values.length === 0) {
    return [];
  }
  const [least, most] = extentOf(values);
  if (!isTemporal(type)) {
    return numberEdges(least, most, bins, type === "integer" ? 1 : 0);
  }
  const unit = type === "date" ? DAY : 1;
  return timeEdges(least * unit, most * unit, bins, unit).map((moment) => moment / unit);
}

/** For finite values: the columns `name` and `end`, with the edges of the bin that each is in. */
export function binColumns(
  name: string,
  values: Float64Array,
  type: NumericType,
  bins: number,
): Column[] {
  const edges = Float64Array.from(edgesFor(values, type, bins));
  const starts = new Float64Array(values.length);
  const ends = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const next = firstFrom(edges, values[row]);
    const bin = Math.min(edges.length - 2, edges[next] === values[row] ? next : next - 1);
    starts[row] = edges[bin];
    ends[row] = edges[bin + 1];
  }
  return [
    columnInMemory(name, { type, values: starts }),
    columnInMemory("end", { type, values: ends }),
  ];
}
