import { ProblemError } from "../chain/problem.ts";
import { civilOf, DAY, dayOf, daysOf, HOUR, MINUTE, SECOND, timeOfDay } from "../table/calendar.ts";
import type { RowFunction } from "./definition.ts";
import { converted, fixedValue, looped, mapped, noValue, numeric, temporal } from "./term.ts";

function part(
  name: string,
  of: "date" | "datetime",
  apply: (value: number) => number,
  help: string,
): RowFunction {
  return {
    takes: "date",
    help,
    build: ([operand]) => mapped("integer", [converted(temporal(operand, name), of)], apply),
  };
}

function clock(name: string, unit: number, count: number): RowFunction {
  const apply = (moment: number) => Math.floor(timeOfDay(moment) / unit) % count;
  return part(name, "datetime", apply, `From 0 to ${count - 1}, in UTC.`);
}

/** 1 January 1970 was a Thursday. */
const weekday = (days: number) => ((days + 3) % 7 + 7) % 7 + 1;

const yearday = (days: number) => days - daysOf(civilOf(days).year, 1, 1) + 1;

/** A week belongs to the year that its Thursday is in. */
const week = (days: number) => Math.ceil(yearday(days - weekday(days) + 4) / 7);

function startOfMonths(count: number): (days: number) => number {
  return (days) => {
    const { year, month } = civilOf(days);
    return daysOf(year, month - (month - 1) % count, 1);
  };
}

const DATE_STARTS = new Map([
  ["year", startOfMonths(12)],
  ["quarter", startOfMonths(3)],
  ["month", startOfMonths(1)],
  ["week", (days: number) => days - weekday(days) + 1],
  ["day", (days: number) => days],
]);

const CLOCK_UNITS = new Map([["hour", HOUR], ["minute", MINUTE], ["second", SECOND]]);

const startOf: RowFunction = {
  takes: "date, unit",
  help: 'The start of its `"year"`, `"quarter"`, `"month"`, `"week"` (a Monday), `"day"`, ' +
    '`"hour"`, `"minute"` or `"second"`.',
  build([operand, given]) {
    const term = temporal(operand, "start_of");
    const unit = String(fixedValue(given, "The unit of start_of")).toLowerCase();
    const start = DATE_STARTS.get(unit);
    const length = CLOCK_UNITS.get(unit);
    if (start !== undefined) {
      return mapped("date", [converted(term, "date")], start);
    }
    if (length === undefined) {
      const mend = `The units are: ${[...DATE_STARTS.keys(), ...CLOCK_UNITS.keys()].join(", ")}.`;
      throw new ProblemError(`"${unit}" is not a unit of time.`, { mend, subject: unit });
    }
    const apply = (moment: number) => moment - timeOfDay(moment) % length;
    return mapped("datetime", [converted(term, "datetime")], apply);
  },
};

/** The same day of another month, or its last if it is shorter. */
function monthsLater(days: number, count: number): number {
  const { year, month, day } = civilOf(days);
  const months = year * 12 + month - 1 + Math.trunc(count);
  const dayThen = (wanted: number) => daysOf(Math.floor(months / 12), months % 12 + 1, wanted);
  return [day, 30, 29, 28].map((last) => dayThen(Math.min(day, last))).find(Number.isFinite) ?? NaN;
}

const addMonths: RowFunction = {
  takes: "date, months",
  help:
    "So many months later. The 31st becomes the last day of a shorter month. For days, use `+`.",
  build([operand, count]) {
    const term = temporal(operand, "add_months");
    const terms = [term, numeric(count, "add_months")] as const;
    const withTime = (moment: number, months: number) =>
      monthsLater(dayOf(moment), months) * DAY + timeOfDay(moment);
    return term.type === "date"
      ? mapped("date", terms, monthsLater, noValue("add_months"))
      : mapped("datetime", terms, withTime, noValue("add_months"));
  },
};

const NO_SUCH_DATE = { code: "undefined", message: "There is no such date." };

const makeDate: RowFunction = {
  takes: "year, month, day",
  help: "The date. Where there is none such, it is missing, with a caveat.",
  build(operands) {
    const terms = operands.map((operand) => numeric(operand, "make_date"));
    const isWhole = (...parts: number[]) => parts.every(Number.isInteger);
    return looped("date", terms, (out, years, months, days) => {
      for (let row = 0; row < out.length; row++) {
        const parts = [years[row], months[row], days[row]] as const;
        out[row] = isWhole(...parts) ? daysOf(...parts) : NaN;
      }
    }, () => NO_SUCH_DATE);
  },
};

export const DATE_FUNCTIONS: Readonly<Record<string, RowFunction>> = {
  year: part("year", "date", (days) => civilOf(days).year, "The year."),
  quarter: part("quarter", "date", (days) => Math.ceil(civilOf(days).month / 3), "From 1 to 4."),
  month: part("month", "date", (days) => civilOf(days).month, "From 1 to 12."),
  week: part("week", "date", week, "From 1 to 53, as in ISO 8601."),
  yearday: part("yearday", "date", yearday, "The day of the year, from 1."),
  day: part("day", "date", (days) => civilOf(days).day, "The day of the month."),
  weekday: part("weekday", "date", weekday, "From 1 for Monday to 7 for Sunday, as in ISO 8601."),
  hour: clock("hour", HOUR, 24),
  minute: clock("minute", MINUTE, 60),
  second: clock("second", SECOND, 60),
  start_of: startOf,
  add_months: addMonths,
  make_date: makeDate,
};
