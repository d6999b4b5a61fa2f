/** Functions that take a value of any type: conversions, and choices between values. */
import { ProblemError } from "../chain/problem.ts";
import { printExpression } from "../script/expression.ts";
import { convert, isTemporal } from "../table/convert.ts";
import { notationOf } from "../table/notation.ts";
import { DATE_ORDERS } from "../table/read-date.ts";
import type { NumericType } from "../table/vector.ts";
import { comparison } from "./comparison.ts";
import type { RowFunction } from "./definition.ts";
import { choice, missingness, negation } from "./logic.ts";
import { converted, fixedTerm, fixedValue, type Operand, type Term } from "./term.ts";

function option<Choice extends string>(
  operand: Operand | undefined,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  const value = fixedValue(operand, `${name}=`);
  const found = choices.find((candidate) => candidate === value);
  if (value !== undefined && found === undefined) {
    const listed = choices.map((candidate) => `"${candidate}"`).join(" or ");
    throw new ProblemError(`${name}= is ${listed}.`, { subject: name });
  }
  return found;
}

/** Text is read as `cast` reads it: in the notation that fits more of its values. */
function conversion(type: NumericType, help: string, options?: readonly string[]): RowFunction {
  return {
    takes: "value",
    options,
    help,
    async build([operand], { dates, decimal }, survey) {
      const given = {
        dates: option(dates, "dates", DATE_ORDERS),
        decimal: option(decimal, "decimal", [".", ","] as const),
      };
      // Programs count days from different dates, so a number is a date only by its digits.
      const isCounted = isTemporal(type) && !isTemporal(operand.type);
      const term = isCounted ? converted(operand, "text") : operand;
      const { notation, open } = operand.type === "text" && operand.fixed === undefined
        ? await notationOf(survey.vectorsOf(term), type, given)
        : { notation: given, open: undefined };
      if (open !== undefined) {
        const other = isTemporal(type) ? 'dates="dmy"' : 'decimal=","';
        const message = `${printExpression(operand.source)} was read ${open.guess}, but ` +
          `"${open.example}" can be read two ways. For the other, give ${other}.`;
        survey.doubt({ code: "ambiguous", message });
      }
      return { type, evaluate: (batch) => convert(term.evaluate(batch), type, notation) };
    },
  };
}

function extreme(operator: "<" | ">", help: string): RowFunction {
  const better = (best: Operand, next: Operand): Operand => {
    const beats = comparison(operator, next, best);
    const cases = [{ when: beats, then: next }, { when: negation(beats), then: best }];
    return { ...choice(cases, fixedTerm("text", null)), source: best.source };
  };
  // Each step uses the one before three times, so its result is kept for the batch.
  const step = (best: Operand, next: Operand) => once(better(best, next));
  return { takes: "value, other, …", help, build: (args) => args.map(once).reduce(step) };
}

function once(operand: Operand): Operand {
  const results = new WeakMap<object, ReturnType<Term["evaluate"]>>();
  return {
    ...operand,
    evaluate(batch) {
      const vector = results.get(batch) ?? operand.evaluate(batch);
      results.set(batch, vector);
      return vector;
    },
  };
}

const DOUBTS = "What cannot be read is missing, with a caveat.";

const toNumber = conversion(
  "number",
  `To a number, with the decimal mark that fits more values, or \`decimal=","\`. ${DOUBTS}`,
  ["decimal"],
);

export const VALUE_FUNCTIONS: Readonly<Record<string, RowFunction>> = {
  as_numeric: toNumber,
  as_date: conversion(
    "date",
    'To a date, with day and month in the order that fits more values, or `dates="dmy"`. It reads ' +
      `20240325 too; for a spreadsheet's count of days, write \`1899-12-30 + days\`. ${DOUBTS}`,
    ["dates"],
  ),
  as_datetime: conversion("datetime", "To a date and time, as `as_date` reads it.", ["dates"]),
  as_boolean: conversion("boolean", `To true or false, also from yes, no, 1 and 0. ${DOUBTS}`),
  as_character: {
    takes: "value",
    help: "To text.",
    build: ([operand]) => converted(operand, "text"),
  },
  as_integer: {
    takes: "value",
    options: toNumber.options,
    help: `To a whole number, towards zero. ${DOUBTS}`,
    build: async (...given) => converted(await toNumber.build(...given), "integer"),
  },
  is_missing: {
    takes: "value",
    help: "Whether it is missing.",
    build: ([operand]) => missingness(operand),
  },
  coalesce: {
    takes: "value, other, …",
    help: "The first value that is not missing.",
    build(args) {
      const cases = args.slice(0, -1).map(once)
        .map((then) => ({ when: negation(missingness(then)), then }));
      return choice(cases, args[args.length - 1]);
    },
  },
  if: {
    takes: "condition, then, [otherwise]",
    help: "The same as `condition ~ then, else otherwise`.",
    build: ([when, then, otherwise]) =>
      choice([{ when, then }], otherwise ?? fixedTerm("text", null)),
  },
  min: extreme("<", "The least of several values in a row."),
  max: extreme(">", "The greatest of several values in a row."),
};
