/** A compiled expression: its type is known, and it turns a batch of rows into a vector. */
import type { Caveat, ColumnType } from "../chain/artifacts.ts";
import { ProblemError } from "../chain/problem.ts";
import { type Expression, namesIn, printExpression } from "../script/expression.ts";
import { CaveatMap } from "../table/caveat-map.ts";
import { overlay, type RowCaveats } from "../table/caveats.ts";
import { commonType, convert, isTemporal, toNumeric, TYPE_PHRASES } from "../table/convert.ts";
import type { Batch } from "../table/scan.ts";
import { constant, lengthOf, type NumericType, type Scalar, type Vector } from "../table/vector.ts";

export type Term = {
  readonly type: ColumnType;
  /** Its value, if that is the same in every row. `null` is missing, and fits any type. */
  readonly fixed?: Scalar;
  evaluate(batch: Batch): Vector;
};

/** A term with the text that it came from, for errors. */
export type Operand = Term & { readonly source: Expression };

export function fixedTerm(type: ColumnType, fixed: Scalar): Term {
  let last = constant(type, fixed, 0);
  const evaluate = ({ rows }: Batch) =>
    last = lengthOf(last) === rows ? last : constant(type, fixed, rows);
  return { type, fixed, evaluate };
}

export function converted(term: Term, type: ColumnType): Term {
  if (term.type === type) {
    return term;
  }
  if (term.fixed === null) {
    return fixedTerm(type, null);
  }
  return { type, evaluate: (batch) => convert(term.evaluate(batch), type) };
}

/** The type in which the values of several terms can stand together: text, if no other. */
export function typeUniting(terms: readonly Term[]): ColumnType {
  const types = terms.filter((term) => term.fixed !== null).map((term) => term.type);
  return types.reduce((one, other) => commonType(one, other) ?? "text", types[0] ?? "text");
}

export function misfit(operand: Operand, need: string, mend?: string): ProblemError {
  const message = `${printExpression(operand.source)} is ${
    TYPE_PHRASES[operand.type]
  }, but ${need}.`;
  return new ProblemError(message, { mend, subject: namesIn(operand.source)[0] });
}

/** An operand that must be a number. True and false count as 1 and 0. */
export function numeric(operand: Operand, user: string): Term {
  if (operand.fixed === null || operand.type === "boolean") {
    return converted(operand, "integer");
  }
  if (operand.type === "text" || isTemporal(operand.type)) {
    const mend = `Convert it with as_numeric(${printExpression(operand.source)}).`;
    throw misfit(operand, `${user} needs a number`, mend);
  }
  return operand;
}

export function temporal(operand: Operand, user: string): Term {
  if (operand.fixed !== undefined && !isTemporal(operand.type)) {
    return converted(operand, "datetime");
  }
  if (!isTemporal(operand.type)) {
    const mend = `Convert it with as_date(${printExpression(operand.source)}).`;
    throw misfit(operand, `${user} needs a date`, mend);
  }
  return operand;
}

/** The value of an operand that must be the same in every row, such as an option. */
export function fixedValue(operand: Operand | undefined, what: string): Scalar | undefined {
  if (operand !== undefined && operand.fixed === undefined) {
    throw new ProblemError(`${what} must be the same for every row.`, {
      subject: namesIn(operand.source)[0],
    });
  }
  return operand?.fixed;
}

export type Loop = (out: Float64Array, ...operands: Float64Array[]) => void;

/** Why a value came out missing though its operands were not. */
export type Doubt = (...operands: number[]) => Caveat;

/**
 * A term from a loop over arrays of numbers. With `doubt`, a result that is not finite though its
 * operands are becomes missing, with that caveat.
 */
export function looped(type: NumericType, terms: readonly Term[], loop: Loop, doubt?: Doubt): Term {
  return {
    type,
    evaluate(batch) {
      const vectors = terms.map((term) => toNumeric(term.evaluate(batch), "number"));
      const operands = vectors.map((vector) => vector.values);
      const values = new Float64Array(batch.rows);
      loop(values, ...operands);
      const own = doubt && markUndefined(values, operands, doubt);
      return { type, values, caveats: overlay(...vectors.map((vector) => vector.caveats), own) };
    },
  };
}

/** A term from a function of numbers. Missing in, missing out. */
export function mapped(
  type: NumericType,
  terms: readonly [Term] | readonly [Term, Term],
  apply: (one: number, other: number) => number,
  doubt?: Doubt,
): Term {
  const loop: Loop = (out, one, other = one) => {
    for (let row = 0; row < out.length; row++) {
      const isMissing = Number.isNaN(one[row]) || Number.isNaN(other[row]);
      out[row] = isMissing ? NaN : apply(one[row], other[row]);
    }
  };
  return looped(type, terms, loop, doubt);
}

function areFiniteAt(operands: readonly Float64Array[], row: number): boolean {
  return operands.every((operand) => Number.isFinite(operand[row]));
}

function markUndefined(
  values: Float64Array,
  operands: readonly Float64Array[],
  doubt: Doubt,
): RowCaveats {
  const caveats = new CaveatMap();
  const [one, other = one] = operands;
  for (let row = 0; row < values.length; row++) {
    if (!Number.isFinite(values[row]) && areFiniteAt(operands, row)) {
      values[row] = NaN;
      caveats.set(row, [doubt(one[row], other[row])]);
    }
  }
  return caveats;
}

export function noValue(what: string): Doubt {
  const caveat = { code: "undefined", message: `${what} has no finite value here.` };
  return () => caveat;
}
