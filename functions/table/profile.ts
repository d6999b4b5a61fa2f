/** What a column holds, in figures. All of them come from one tally of its values. */
import { compareText } from "./collation.ts";
import { isNumber } from "./convert.ts";
import type { Column, Workspace } from "./table.ts";
import { type Tally, tallyColumn } from "./tally.ts";
import { lengthOf, type Scalar, scalarAt } from "./vector.ts";

/** Numbers from least to greatest, each with how many rows hold it or a lesser one. */
export type Distribution = { readonly values: Float64Array; readonly upTo: Float64Array };

export type Profile = {
  readonly count: number;
  readonly missing: number;
  readonly distinct: number;
  /** How many rows have a caveat. */
  readonly doubtful: number;
  readonly min: Scalar;
  readonly max: Scalar;
  /** The commonest value; of several, the first to appear. */
  readonly top: Scalar;
  readonly topCount: number;
  /** These are for numbers alone. */
  readonly mean?: number;
  readonly std?: number;
  readonly quartiles?: readonly number[];
};

function distributionOf(values: Float64Array, counts: Int32Array): Distribution {
  const sorted = values.toSorted();
  const upTo = new Float64Array(sorted.length);
  values.forEach((value, at) => upTo[firstFrom(sorted, value)] = counts[at]);
  for (let at = 1; at < upTo.length; at++) {
    upTo[at] += upTo[at - 1];
  }
  return { values: sorted, upTo };
}

/** The place of the first of some sorted numbers that is not less than this one. */
export function firstFrom(sorted: Float64Array, least: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < least) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/** So far from one value towards the next, as pandas, R and spreadsheets take a quantile. */
export function between(low: number, high: number, part: number): number {
  return low === high ? low : part === 0.5 ? low / 2 + high / 2 : low + (high - low) * part;
}

function quantileOf({ values, upTo }: Distribution, share: number): number {
  const position = ((upTo.at(-1) ?? NaN) - 1) * share;
  const valueAt = (rank: number) => values[firstFrom(upTo, rank + 1)] ?? NaN;
  const below = Math.floor(position);
  return between(valueAt(below), valueAt(Math.ceil(position)), position - below);
}

/** The sum of a term over all rows, with Neumaier's compensation. */
function total(values: Float64Array, counts: Int32Array, term: (value: number) => number): number {
  let sum = 0;
  let lost = 0;
  values.forEach((value, at) => {
    const added = term(value) * counts[at];
    const next = sum + added;
    lost += Math.abs(sum) >= Math.abs(added) ? sum - next + added : added - next + sum;
    sum = next;
  });
  return Number.isFinite(sum) ? sum + lost : sum;
}

function figuresOf(values: Float64Array, counts: Int32Array, count: number) {
  const mean = total(values, counts, (value) => value) / count;
  const squares = total(values, counts, (value) => (value - mean) * (value - mean));
  const distribution = distributionOf(values, counts);
  return {
    mean,
    std: count > 1 ? Math.sqrt(squares / (count - 1)) : NaN,
    quartiles: [0.25, 0.5, 0.75].map((share) => quantileOf(distribution, share)),
  };
}

function extremesOf({ values }: Tally): { min: Scalar; max: Scalar } {
  if (lengthOf(values) === 0) {
    return { min: null, max: null };
  }
  if (values.type === "text") {
    const pick = (sign: number) =>
      values.dictionary.reduce((best, text) => sign * compareText(text, best) > 0 ? text : best);
    return { min: pick(-1), max: pick(1) };
  }
  return {
    min: values.values.reduce((least, value) => Math.min(least, value)),
    max: values.values.reduce((most, value) => Math.max(most, value)),
  };
}

export async function profileColumn(
  column: Column,
  workspace: Pick<Workspace, "reserve">,
): Promise<Profile> {
  const tally = await tallyColumn(column, workspace);
  const { values, counts, missing, doubtful } = tally;
  const count = counts.reduce((sum, each) => sum + each, 0);
  const topCount = counts.reduce((most, each) => Math.max(most, each), 0);
  const hasFigures = values.type !== "text" && isNumber(values.type);
  return {
    count,
    missing,
    doubtful,
    distinct: counts.length,
    ...extremesOf(tally),
    top: count === 0 ? null : scalarAt(values, counts.indexOf(topCount)),
    topCount,
    ...hasFigures ? figuresOf(values.values, counts, count) : {},
  };
}
