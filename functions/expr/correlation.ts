/** Pearson's correlation, over the rows that have both values. */
import type { ColumnFunction, Rows } from "./definition.ts";
import { means, totals } from "./numeric-aggregates.ts";
import { mapped, numeric, type Operand, type Term } from "./term.ts";

type Correlations = { readonly coefficients: Float64Array; readonly freedoms: Float64Array };

/** Two passes, as for a variance. */
async function correlations(operands: readonly Operand[], rows: Rows): Promise<Correlations> {
  const [one, other] = operands.map((operand) => numeric(operand, "correlation"));
  const centred: Term[] = [];
  for (const pair of [[one, other], [other, one]] as const) {
    const paired = mapped("number", pair, (value) => value);
    const centres = await means(paired, rows);
    const centre: Term = {
      type: "number",
      evaluate: ({ start, rows: count }) => ({
        type: "number",
        values: Float64Array.from(
          rows.grouping.ids.subarray(start, start + count),
          (group) => centres[group],
        ),
      }),
    };
    centred.push(mapped("number", [paired, centre], (value, mean) => value - mean));
  }
  const product = (left: Term, right: Term) =>
    totals(mapped("number", [left, right], (first, second) => first * second), rows);
  const [x, y] = centred;
  const [both, xs, ys] = [await product(x, y), await product(x, x), await product(y, y)];
  return {
    coefficients: both.sums.map((sum, group) =>
      Math.max(-1, Math.min(1, sum / Math.sqrt(xs.sums[group] * ys.sums[group])))
    ),
    freedoms: both.counts.map((count) => count > 2 ? count - 2 : NaN),
  };
}

function figure(
  help: string,
  of: (coefficient: number, freedom: number) => number | Promise<number>,
): ColumnFunction {
  return {
    takes: "number, other",
    help,
    async compute(operands, rows) {
      const { coefficients, freedoms } = await correlations(operands, rows);
      const values = new Float64Array(coefficients.length);
      for (const [group, coefficient] of coefficients.entries()) {
        values[group] = await of(coefficient, freedoms[group]);
      }
      return { type: "number", values };
    },
  };
}

/** The chance of a t statistic at least so far from zero. */
async function significance(coefficient: number, freedom: number): Promise<number> {
  const { default: incompleteBeta } = await import("@stdlib/math-base-special-betainc");
  return incompleteBeta(1 - coefficient * coefficient, freedom / 2, 0.5);
}

export const CORRELATIONS: Readonly<Record<string, ColumnFunction>> = {
  corr: figure("Pearson's correlation, over the rows that have both values.", (value) => value),
  corr_sd: figure(
    "Its standard error.",
    (value, freedom) => Math.sqrt((1 - value * value) / freedom),
  ),
  corr_p: figure("Its two-sided p-value, by the t test.", significance),
  correlation: figure(
    "As `corr`. Alone after `name =`, it gives three columns: `name_coefficient`, `name_sd` and " +
      "`name_p`.",
    (value) => value,
  ),
};
