/** The Gregorian calendar in plain arithmetic: `Date` would bring in the host's time zone. */

export const MILLISECOND = 1_000;
export const SECOND = 1_000 * MILLISECOND;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export type CivilDate = { readonly year: number; readonly month: number; readonly day: number };

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_BEFORE_1970 = 719_162;

function isLeap(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

function startOfMonth(year: number, month: number): number {
  const past = year - 1;
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  const leapDay = month > 2 && isLeap(year) ? 1 : 0;
  return past * 365 + leapDays + DAYS_BEFORE_MONTH[month - 1] + leapDay - DAYS_BEFORE_1970;
}

/** Days from 1970, or NaN if there is no such date in the years 1 to 9999. */
export function daysOf(year: number, month: number, day: number): number {
  if (!(year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1)) {
    return NaN;
  }
  const days = startOfMonth(year, month) + day - 1;
  return day <= 28 || days < startOfMonth(year, month + 1) ? days : NaN;
}

export const FIRST_DAY = daysOf(1, 1, 1);
export const LAST_DAY = daysOf(9999, 12, 31);

export function civilOf(days: number): CivilDate {
  // The estimate is never too late, and at most a year too early.
  let year = Math.floor((days + DAYS_BEFORE_1970 - 1) / 365.2425) + 1;
  year += days >= startOfMonth(year + 1, 1) ? 1 : 0;
  let month = Math.floor((days - startOfMonth(year, 1)) / 31) + 1;
  month += month < 12 && days >= startOfMonth(year, month + 1) ? 1 : 0;
  return { year, month, day: days - startOfMonth(year, month) + 1 };
}

/** A double holds microseconds from 1685 to 2255. Outside those years, times are to the millisecond. */
export function isExact(moment: number): boolean {
  return Math.abs(moment) < 2 ** 53 - DAY;
}

/** The microseconds since midnight. The remainder is exact, where a division could round up. */
export function timeOfDay(moment: number): number {
  const exact = moment % DAY;
  const rest = isExact(moment) ? exact : Math.round(exact / MILLISECOND) * MILLISECOND % DAY;
  return rest < 0 ? rest + DAY : rest;
}

export function dayOf(moment: number): number {
  return Math.round((moment - timeOfDay(moment)) / DAY);
}
