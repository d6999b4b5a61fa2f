import { readMoment } from "../table/read-date.ts";
import { isInternetAddress, readNumber } from "../table/read-number.ts";
import type { ReadOptions } from "./assemble.ts";
import type { Habit, Habits } from "./inference.ts";

/**
 * How a file writes numbers and dates, judged from a sample of its values. One column that is clear
 * settles those that are not. Semicolons between fields hint at the habits of continental Europe.
 */
export function habitsOf(
  values: readonly string[],
  options: ReadOptions,
  isContinental: boolean,
): Habits {
  const isNumber = (mark: "." | ",") => (text: string) =>
    !Number.isNaN(readNumber(text, mark)) && !isInternetAddress(text);
  const isDate = (order: "dmy" | "mdy") => (text: string) => readMoment(text, order) !== undefined;
  const isDotted = (text: string) => /^\d\d?\.\d\d?\.\d\d/.test(text) && isDate("dmy")(text);
  const has = (mark: string) => values.some((text) => text.includes(mark) && isNumber(".")(text));
  const { likely = {} } = options;
  const decimal = shown(values, [".", ","] as const, isNumber) ??
    (isContinental || likely.decimal
      ? { choice: likely.decimal ?? (has(".") ? "." : ","), basis: "open" }
      : { choice: ".", basis: "likely" });
  const dates = shown(values, ["dmy", "mdy"] as const, isDate) ??
    (values.some(isDotted)
      ? { choice: "dmy", basis: "shown" }
      : { choice: likely.dates ?? (isContinental ? "dmy" : "mdy"), basis: "open" });
  return {
    decimal: options.decimal ? { choice: options.decimal, basis: "stated" } : decimal,
    dates: options.dates ? { choice: options.dates, basis: "stated" } : dates,
  };
}

/** The one of two choices that some values need, if no value needs the other. */
function shown<Choice>(
  values: readonly string[],
  [one, other]: readonly [Choice, Choice],
  fits: (choice: Choice) => (text: string) => boolean,
): Habit<Choice> | undefined {
  const needs = (choice: Choice, rival: Choice) =>
    values.some((text) => fits(choice)(text) && !fits(rival)(text));
  const needsOne = needs(one, other);
  return needsOne === needs(other, one)
    ? undefined
    : { choice: needsOne ? one : other, basis: "shown" };
}
