/**
 * The ways in which a column may be written. Each reads the commonest spelling straight from the
 * bytes, and hands any other to the readers of `table/`, which have the last word.
 */
import type { Caveat, ColumnType } from "../chain/artifacts.ts";
import { DAY, daysOf, isExact } from "../table/calendar.ts";
import {
  convert,
  isNumber,
  isTemporal,
  type Notation as Spelling,
  unparsable,
} from "../table/convert.ts";
import { poll } from "../table/notation.ts";
import { type DateOrder, type Moment, readMoment } from "../table/read-date.ts";
import {
  type DecimalMark,
  isCode,
  isInternetAddress,
  isMissingMark,
  plainDigits,
  readBoolean,
  readNumber,
} from "../table/read-number.ts";
import type { NumericType, Vector } from "../table/vector.ts";
import { type Fields, fieldText, ONLY_TEXT, readTexts } from "./fields.ts";
import { isoDates, isoDatetimes, plainNumbers, type PlainReader } from "./plain-spellings.ts";
import { viewOf } from "./source.ts";

/** What a notation noticed on its way through a column. */
export type Findings = {
  /** A number had a decimal mark or an exponent. */
  fractional?: boolean;
  /** A value that the rival notation would read otherwise. */
  doubtful?: string;
  /** A value that the rival notation could not read, which settles the matter. */
  settled?: boolean;
  /** A word such as NA was read as missing. */
  marked?: boolean;
  /** A time with more digits than a table keeps. */
  rounded?: string;
  /** A negative number in brackets, or with its sign after it. */
  bracketed?: string;
  /** A year of two digits, which a spreadsheet would put in another century. */
  shortYear?: string;
  /** While every date could also start with its year: the first, and the years as they were read. */
  yearFirst?: { readonly example: string; readonly least: number; readonly most: number } | false;
  /** A time of day in a column that is said to hold dates. */
  timed?: string;
  /** For a stated type: how many more values this notation reads than its rival. */
  lead?: number;
};

export type Notation = {
  readonly type: ColumnType;
  /** The option that states it, as in `dates=dmy`. */
  readonly option?: string;
  /** The values, or else the first row that does not fit. */
  read(fields: Fields, findings: Findings): Vector | number;
};

/** What a spreadsheet saves for a formula that failed. */
const SHEET_ERROR = /^#(?:DIV\/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)$/;

/** An accountant's (1,200.50) or 1,200.50- with a minus sign before it. Other text is as it was. */
function withLeadingMinus(text: string): string {
  return text.replace(/^\((\d[\d.,]*)\)$|^(\d[\d.,]*)-$/, "-$1$2");
}

/** How many of the rows before `end` hold a value, and not a mark for none; `most` at most. */
export function countValues(fields: Fields, end: number, most: number): number {
  let count = 0;
  for (let row = 0; row < end && count < most; row++) {
    const text = fieldText(fields, row).trim();
    count += Number(!isMissingMark(text) && !SHEET_ERROR.test(text));
  }
  return count;
}

function readWith(
  type: NumericType,
  fields: Fields,
  findings: Findings,
  fast: PlainReader,
  slow: (text: string) => number,
): Vector | number {
  const { starts, ends, isText } = fields;
  const leastBarred = type === "date" || type === "datetime" ? ONLY_TEXT : 1;
  const values = new Float64Array(starts.length);
  const view = viewOf(fields.bytes);
  const known = new Map<string, number>();
  const caveats = new Map<number, readonly Caveat[]>();
  for (let row = 0; row < values.length; row++) {
    const barred = isText !== undefined && isText[row] >= leastBarred;
    const end = isText === undefined ? values.length : row + 1;
    row = barred ? row : fast(fields, view, values, row, end, findings);
    if (row === end) {
      row--;
      continue;
    }
    values[row] = NaN;
    if (starts[row] === ends[row]) {
      continue;
    }
    const text = fieldText(fields, row).trim();
    const isError = SHEET_ERROR.test(text);
    if (isError || isMissingMark(text)) {
      if (isError) {
        caveats.set(row, [unparsable(text, type === "integer" ? "number" : type)]);
      }
      findings.marked = true;
      continue;
    }
    values[row] = barred ? NaN : known.get(text) ?? slow(text);
    if (Number.isNaN(values[row])) {
      return row;
    }
    known.set(text, values[row]);
  }
  return { type, values, caveats: caveats.size > 0 ? caveats : undefined };
}

export const BOOLEANS: Notation = {
  type: "boolean",
  read: (fields, findings) =>
    readWith("boolean", fields, findings, (_fields, _view, _values, row) => row, readBoolean),
};

export function markOption(decimal?: DecimalMark): string {
  return `decimal=${decimal === "," ? "comma" : "point"}`;
}

export function numbers(decimal: DecimalMark): Notation {
  const fast = plainNumbers(decimal.charCodeAt(0));
  return {
    type: "integer",
    option: markOption(decimal),
    read: (fields, findings) =>
      !findings.settled && areAddresses(fields)
        ? 0
        : readWith("integer", fields, findings, fast, (given) => {
          const text = withLeadingMinus(given);
          findings.bracketed ??= text === given ? undefined : given;
          // How JSON, which has no word for infinity, is given one.
          if (/^-?1e999$/.test(text)) {
            findings.fractional = true;
            return Number(text);
          }
          const digits = plainDigits(text, decimal);
          const value = digits !== undefined && isCode(digits) ? NaN : readNumber(text, decimal);
          if (!Number.isNaN(value)) {
            findings.fractional ||= !/^[+-]?\d+$/.test(digits ?? "");
            noteRival(findings, text, value, readNumber(text, decimal === "." ? "," : "."));
          }
          return value;
        }),
  };
}

function areAddresses(fields: Fields): boolean {
  let count = 0;
  for (let row = 0; row < fields.starts.length; row++) {
    const text = fieldText(fields, row).trim();
    if (isInternetAddress(text)) {
      count++;
    } else if (!isMissingMark(text)) {
      return false;
    }
  }
  return count > 0;
}

function noteRival(findings: Findings, text: string, value: number, rival: number): void {
  if (Number.isNaN(rival)) {
    findings.settled = true;
  } else if (rival !== value) {
    findings.doubtful ??= text;
  }
}

function noteRounding(findings: Findings, text: string, moment: number): void {
  const fraction = /:\d\d[.,](\d{4,})/.exec(text)?.[1];
  if (fraction !== undefined && /[1-9]/.test(fraction.slice(isExact(moment) ? 6 : 3))) {
    findings.rounded ??= text;
  }
}

/** Excel reads the years 30 to 99 as 1930 to 1999. */
const SPREADSHEET_TURN = daysOf(2030, 1, 1) * DAY;

const THREE_PAIRS = /^\d\d[-/.]\d\d[-/.](\d\d)(?!\d)/;

function noteYear(findings: Findings, text: string, { value, ordered }: Moment): void {
  if (value >= SPREADSHEET_TURN && !/\d{4}/.test(text.split(":")[0])) {
    findings.shortYear ??= text;
  }
  if (ordered && findings.yearFirst !== false) {
    const year = Number(THREE_PAIRS.exec(text)?.[1]);
    const { example = text, least = year, most = year } = findings.yearFirst ?? {};
    findings.yearFirst = !Number.isNaN(year) && readMoment(text, "ymd") !== undefined &&
      { example, least: Math.min(least, year), most: Math.max(most, year) };
  }
}

/**
 * A date that may well start with its year. With slashes that is rare, so it also takes years that
 * are spread as the days of a month would be.
 */
export function mayStartWithYear({ yearFirst }: Findings): string | undefined {
  return yearFirst && (!yearFirst.example.includes("/") || yearFirst.most - yearFirst.least >= 20)
    ? yearFirst.example
    : undefined;
}

/** Reads what it can as a stated type, and counts how the `rival` would have fared. */
export function forced(type: ColumnType, spelling: Spelling, rival?: Spelling): Notation {
  return {
    type,
    option: rival && (isTemporal(type) ? `dates=${spelling.dates}` : markOption(spelling.decimal)),
    read(fields, findings) {
      const given = readTexts(fields);
      const dictionary = isNumber(type) ? given.dictionary.map(withLeadingMinus) : given.dictionary;
      const texts = { ...given, dictionary };
      for (const text of isTemporal(type) ? dictionary : []) {
        const moment = readMoment(text.trim(), spelling.dates);
        if (moment === undefined) {
          continue;
        }
        noteYear(findings, text, moment);
        if (type === "datetime") {
          noteRounding(findings, text, moment.value);
        } else if (moment.value % DAY !== 0) {
          findings.timed ??= text;
        }
      }
      if (rival !== undefined && type !== "text") {
        const { lead, example } = poll(texts, type, [spelling, rival]);
        findings.lead = (findings.lead ?? 0) + lead;
        findings.doubtful ??= example;
        findings.settled = findings.lead !== 0;
      }
      return convert(texts, type, spelling);
    },
  };
}

export function dates(type: "date" | "datetime", order: DateOrder): Notation {
  return {
    type,
    option: `dates=${order}`,
    read: (fields, findings) =>
      readWith(type, fields, findings, type === "date" ? isoDates : isoDatetimes, (text) => {
        const moment = readMoment(text, order);
        if (moment === undefined || (type === "date" && moment.hasTime)) {
          return NaN;
        }
        noteRounding(findings, text, moment.value);
        noteYear(findings, text, moment);
        if (moment.ordered) {
          const rival = readMoment(text, order === "dmy" ? "mdy" : "dmy");
          noteRival(findings, text, moment.value, rival?.value ?? NaN);
        }
        return type === "date" ? Math.round(moment.value / DAY) : moment.value;
      }),
  };
}
