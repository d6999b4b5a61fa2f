/** Aggregates of numbers. Like all aggregates, they skip missing values. */
import { ProblemError } from "../chain/problem.ts";
import { isTemporal, toNumeric } from "../table/convert.ts";
import { orderBy, startsOf } from "../table/grouping.ts";
import { between } from "../table/profile.ts";
import type { NumericVector } from "../table/vector.ts";
import type { ColumnFunction, Rows } from "./definition.ts";
import { converted, fixedValue, numeric, type Operand, type Term } from "./term.ts";

type Totals = { readonly sums: Float64Array; readonly counts: Float64Array };

/**
 * Each group's sum, with Neumaier's compensation for what each addition rounds away. With
 * `centres`, it is the sum of squared distances from them.
 */
export async function totals(term: Term, rows: Rows, centres?: Float64Array): Promise<Totals> {
  const sums = new Float64Array(rows.grouping.count);
  const lost = new Float64Array(sums.length);
  const counts = new Float64Array(sums.length);
  for await (const { vector, ids } of rows.partsOf(term)) {
    const { values } = toNumeric(vector, "number");
    const added = centres === undefined ? values : values.map((value, row) => {
      const distance = value - centres[ids[row]];
      return distance * distance;
    });
    accumulate(added, ids, sums, lost, counts);
  }
  return { sums: sums.map((sum, group) => Number.isFinite(sum) ? sum + lost[group] : sum), counts };
}

function accumulate(
  values: Float64Array,
  ids: Int32Array,
  sums: Float64Array,
  lost: Float64Array,
  counts: Float64Array,
): void {
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value === value) {
      const group = ids[row];
      const sum = sums[group];
      const next = sum + value;
      lost[group] += Math.abs(sum) >= Math.abs(value) ? sum - next + value : value - next + sum;
      sums[group] = next;
      counts[group]++;
    }
  }
}

export async function means(term: Term, rows: Rows): Promise<Float64Array> {
  const { sums, counts } = await totals(term, rows);
  return sums.map((sum, group) => sum / counts[group]);
}

/** Two passes, since one that subtracts squares loses every digit when the spread is small. */
async function variances(term: Term, rows: Rows): Promise<Float64Array> {
  const { sums, counts } = await totals(term, rows, await means(term, rows));
  return sums.map((sum, group) => counts[group] > 1 ? sum / (counts[group] - 1) : NaN);
}

/** Interpolates between the two nearest values, as pandas, R and spreadsheets do. */
async function quantiles(term: Term, rows: Rows, share: number): Promise<Float64Array> {
  const { values } = toNumeric(await rows.whole(term), "number");
  const starts = startsOf(rows.grouping);
  const order = orderBy(rows.grouping);
  const grouped = values.map((_, index) => values[order[index]]);
  return new Float64Array(rows.grouping.count).map((_, group) => {
    // A typed sort puts NaN last.
    const sorted = grouped.subarray(starts[group], starts[group + 1]).sort();
    const position = sorted.findLastIndex((value) => value === value) * share;
    const low = sorted[Math.floor(position)] ?? NaN;
    const high = sorted[Math.ceil(position)] ?? NaN;
    return between(low, high, position - Math.floor(position));
  });
}

/** A measure of the middle, which makes sense for dates too. */
async function middle(
  operand: Operand,
  name: string,
  measure: (term: Term) => Promise<Float64Array>,
): Promise<NumericVector> {
  if (!isTemporal(operand.type)) {
    return { type: "number", values: await measure(numeric(operand, name)) };
  }
  const values = await measure(operand);
  const type = operand.type === "date" ? "date" : "datetime";
  return { type, values: values.map(type === "date" ? Math.floor : Math.round) };
}

function truth(help: string, holds: (trues: number, count: number) => boolean): ColumnFunction {
  return {
    takes: "condition",
    help,
    async compute([operand], rows) {
      const { sums, counts } = await totals(converted(operand, "boolean"), rows);
      return { type: "boolean", values: sums.map((sum, group) => +holds(sum, counts[group])) };
    },
  };
}

export const NUMERIC_AGGREGATES: Readonly<Record<string, ColumnFunction>> = {
  sum: {
    takes: "number",
    help: "The compensated sum; 0 where there are no values.",
    async compute([operand], rows) {
      const term = numeric(operand, "sum");
      const { sums } = await totals(term, rows);
      return { type: term.type === "integer" ? "integer" : "number", values: sums };
    },
  },
  mean: {
    takes: "number",
    help: "The average.",
    compute: ([operand], rows) => middle(operand, "mean", (term) => means(term, rows)),
  },
  median: {
    takes: "number",
    help: "The middle value.",
    compute: ([operand], rows) => middle(operand, "median", (term) => quantiles(term, rows, 0.5)),
  },
  quantile: {
    takes: "number, share",
    help: "The value below which a share, from 0 to 1, of the values lie. It interpolates.",
    compute([operand, given], rows) {
      const share = fixedValue(given, "A quantile's share");
      if (typeof share !== "number" || share < 0 || share > 1) {
        throw new ProblemError("A quantile's share is from 0 to 1.", { subject: "quantile" });
      }
      return middle(operand, "quantile", (term) => quantiles(term, rows, share));
    },
  },
  var: {
    takes: "number",
    help: "The sample's variance.",
    async compute([operand], rows) {
      return { type: "number", values: await variances(numeric(operand, "var"), rows) };
    },
  },
  std: {
    takes: "number",
    help: "The sample's standard deviation.",
    async compute([operand], rows) {
      const values = await variances(numeric(operand, "std"), rows);
      return { type: "number", values: values.map(Math.sqrt) };
    },
  },
  any: truth("Whether it is true for some row.", (trues) => trues > 0),
  all: truth("Whether it is false for no row.", (trues, count) => trues === count),
};
