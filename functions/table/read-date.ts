/** Dates and times from text, without `Date.parse`, which differs between hosts. */
import { DAY, daysOf, HOUR, isExact, MILLISECOND, MINUTE, SECOND } from "./calendar.ts";

/** Which comes first in a date such as 03/04/24. `ymd` is never detected, only stated. */
export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = typeof DATE_ORDERS[number];

export type Moment = {
  /** Microseconds from 1970, in UTC. */
  readonly value: number;
  readonly hasTime: boolean;
  /** Its digits say nothing of their order, which was taken as given. */
  readonly ordered?: true;
};

const MONTHS = [
  "january",
  "february",
  "march",
  "april",
  "may",
  "june",
  "july",
  "august",
  "september",
  "october",
  "november",
  "december",
];

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)/;
const SHORT_YEAR_FIRST = /^(\d\d)([-/.])(\d\d?)\2(\d\d?)(?!\d)/;
/** With points, a short year needs a padded day and month: 1.2.10 is more often a version. */
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<=[-/]|\d\d\.\d\d\.)\d\d)(?!\d)/;
const NAME_FIRST = /^([a-z]{3,9})\.? +(\d\d?)(?:st|nd|rd|th)?,? +(\d{4})(?!\d)/i;
const NAME_SECOND = /^(\d\d?)(?:st|nd|rd|th|\.)?[ -]([a-z]{3,9})\.?,?[ -](\d{4}|\d\d)(?![\d:])/i;
const TIME = new RegExp(
  "^(?:T|,? +)(\\d\\d?):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d+))?)? *([ap]m)? *" +
    "(?:Z|UTC|GMT)?(?:([+-])(\\d\\d)(?::?(\\d\\d))?)?$",
  "i",
);

/** Without an order, a date is read only if its own digits settle which is the day. */
export function readMoment(given: string, order?: DateOrder): Moment | undefined {
  const text = given.replace(WEEKDAY, "");
  const date = readDate(text, order);
  if (date === undefined || Number.isNaN(date.days)) {
    return undefined;
  }
  const rest = text.slice(date.length);
  const time = rest === "" ? 0 : readTime(rest);
  if (Number.isNaN(time)) {
    return undefined;
  }
  const value = date.days * DAY + (isExact(date.days * DAY) ? time : time - time % MILLISECOND);
  return { value, hasTime: rest !== "", ordered: date.ordered };
}

function readDate(
  text: string,
  order: DateOrder | undefined,
): { days: number; length: number; ordered?: true } | undefined {
  let match = YEAR_FIRST.exec(text) ?? (order === "ymd" ? SHORT_YEAR_FIRST.exec(text) : null);
  if (match !== null) {
    const days = daysOf(fullYear(match[1]), Number(match[3]), Number(match[4]));
    return { days, length: match[0].length };
  }
  match = order === "ymd" ? null : YEAR_LAST.exec(text);
  if (match !== null) {
    const [first, second, year] = [Number(match[1]), Number(match[3]), fullYear(match[4])];
    const settled = first > 12 || first === second || match[2] === "." ? "dmy" : "mdy";
    if (order === undefined && settled === "mdy" && second <= 12) {
      return undefined;
    }
    const isDayFirst = (order ?? settled) === "dmy";
    const days = isDayFirst ? daysOf(year, second, first) : daysOf(year, first, second);
    return { days, length: match[0].length, ordered: true };
  }
  match = NAME_FIRST.exec(text) ?? NAME_SECOND.exec(text);
  if (match !== null) {
    const [name, day] = /^\d/.test(match[1]) ? [match[2], match[1]] : [match[1], match[2]];
    const month = MONTHS.findIndex((full) => full.startsWith(name.toLowerCase())) + 1;
    return { days: daysOf(fullYear(match[3]), month, Number(day)), length: match[0].length };
  }
}

/** Two digits are 1969 to 2068, as in POSIX `strptime`. Today's date must have no say. */
function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year < 69 ? 2000 : 1900);
}

function readTime(text: string): number {
  const match = TIME.exec(text);
  if (match === null) {
    return NaN;
  }
  const [, hours, minutes, seconds = "0", fraction = "", half, sign, zoneHours, zoneMinutes] =
    match;
  const hour = half ? Number(hours) % 12 + (half.toLowerCase() === "pm" ? 12 : 0) : Number(hours);
  const isEndOfDay = hour === 24 && Number(minutes) + Number(seconds) === 0;
  if ((Number(hours) > (half ? 12 : 23) && !isEndOfDay) || +minutes > 59 || +seconds > 60) {
    return NaN;
  }
  const offset = sign ? Number(zoneHours) * HOUR + Number(zoneMinutes ?? 0) * MINUTE : 0;
  return hour * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND +
    Number(fraction.slice(0, 6).padEnd(6, "0")) + (sign === "-" ? offset : -offset);
}
