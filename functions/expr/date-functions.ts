import { civilOf, HOUR, MINUTE, SECOND, timeOfDay } from "../table/calendar.ts";
import type { RowFunction } from "./definition.ts";
import { converted, mapped, temporal } from "./term.ts";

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

export const DATE_FUNCTIONS: Readonly<Record<string, RowFunction>> = {
  year: part("year", "date", (days) => civilOf(days).year, "The year."),
  month: part("month", "date", (days) => civilOf(days).month, "From 1 to 12."),
  day: part("day", "date", (days) => civilOf(days).day, "The day of the month."),
  weekday: part("weekday", "date", weekday, "From 1 for Monday to 7 for Sunday, as in ISO 8601."),
  hour: clock("hour", HOUR, 24),
  minute: clock("minute", MINUTE, 60),
  second: clock("second", SECOND, 60),
};
