/** Functions that take a value of any type: conversions, and choices between values. */
import type { ColumnType } from "../chain/artifacts.ts";
import { ProblemError } from "../chain/problem.ts";
import { convert } from "../table/convert.ts";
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

function conversion(type: ColumnType, help: string, options?: readonly string[]): RowFunction {
  return {
    takes: "value",
    options,
    help,
    build([operand], { dates, decimal }) {
      const notation = {
        dates: option(dates, "dates", ["dmy", "mdy"] as const),
        decimal: option(decimal, "decimal", [".", ","] as const),
      };
      return { type, evaluate: (batch) => convert(operand.evaluate(batch), type, notation) };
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

export const VALUE_FUNCTIONS: Readonly<Record<string, RowFunction>> = {
  as_numeric: conversion("number", `To a number. ${DOUBTS}`, ["decimal"]),
  as_date: conversion("date", `To a date; 03/04/2024 needs \`dates="dmy"\`. ${DOUBTS}`, ["dates"]),
  as_datetime: conversion("datetime", `To a date and time. ${DOUBTS}`, ["dates"]),
  as_boolean: conversion("boolean", `To true or false, also from yes, no, 1 and 0. ${DOUBTS}`),
  as_character: conversion("text", "To text."),
  as_integer: {
    takes: "value",
    help: `To a whole number, towards zero. ${DOUBTS}`,
    build: ([operand]) => converted(converted(operand, "number"), "integer"),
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
