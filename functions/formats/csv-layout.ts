/** Works out from a file's first rows how it is laid out: delimiter, title, header and habits. */
import { counted } from "../chain/counted.ts";
import type { Message } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import { readMoment } from "../table/read-date.ts";
import { isMissingMark, readBoolean, readNumber } from "../table/read-number.ts";
import type { ReadOptions } from "./assemble.ts";
import { decodeUtf8 } from "./charset.ts";
import { Tokenizer } from "./csv-tokens.ts";
import { habitsOf } from "./habits.ts";
import type { Habits } from "./inference.ts";

/** Where a table starts, in a text or on a sheet. */
export type Heading = {
  /** Lines above the table. */
  readonly skip: number;
  /** The first of those lines that was taken for a title. */
  readonly title?: string;
  readonly header: boolean;
  /** The first row: names, if it is a header. */
  readonly first: readonly string[];
  /** The distinct fields of the sample's other rows, in the columns that are not mostly words. */
  readonly values: readonly string[];
};

export type Layout = Heading & { readonly delimiter: string; readonly habits: Habits };

export type SampleRow = { readonly line: number; readonly fields: readonly string[] };

export const DELIMITER_NAMES: Readonly<Record<string, string>> = {
  "\t": "tab",
  ";": "semicolon",
  ",": "comma",
  "|": "pipe",
  " ": "space",
};

/** In a tie the rarer wins: commas are in many a value, tabs in few. */
const CANDIDATES = ["\t", ";", ",", "|"];
export const SAMPLE_ROWS = 200;

export function layoutOf(head: Uint8Array, isWhole: boolean, options: ReadOptions): Layout {
  // Excel's way to state a delimiter.
  const stated = /^"?sep=(.)"?[\r\n]/i.exec(String.fromCharCode(...head.subarray(0, 9)))?.[1];
  const start = options.skip ?? (stated === undefined ? 0 : 1);
  const samples: Record<string, SampleRow[]> = {};
  const sampleBy = (delimiter: string) =>
    samples[delimiter] ??= sample(head, isWhole, delimiter, start);
  const delimiter = delimiterNamed(options.delimiter) ?? stated ?? detectDelimiter(sampleBy);
  const heading = headingOf(sampleBy(delimiter), start, options);
  return { ...heading, delimiter, habits: habitsOf(heading.values, options, delimiter === ";") };
}

/** `all` are the first rows after line `start`. */
export function headingOf(all: readonly SampleRow[], start: number, options: ReadOptions): Heading {
  const titles = options.skip === undefined ? countAbove(all) : 0;
  const rows = all.slice(titles);
  if (rows.length === 0) {
    throw new ProblemError(start === 0 ? "The file is empty." : `The file ends by line ${start}.`);
  }
  const header = options.header ?? hasHeader(rows);
  return {
    skip: titles > 0 ? rows[0].line - 1 : start,
    title: titles > 0 ? all[0].fields.join(" ").trim() : undefined,
    header,
    first: rows[0].fields,
    values: valuesOfTypedColumns(rows.slice(Number(header))),
  };
}

/** A `1,2` or `13/1/2` among words says nothing of how the file writes numbers and dates. */
function valuesOfTypedColumns(rows: readonly SampleRow[]): string[] {
  const width = Math.max(0, ...rows.map(({ fields }) => fields.length));
  const typed = Array.from(
    { length: width },
    (_, index) => rows.map(({ fields }) => fields[index] ?? ""),
  )
    .filter((column) => {
      const known = new Map([...new Set(column)].map((field) => [field, sortOf(field)]));
      const sorts = column.map((field) => known.get(field)).filter((sort) => sort !== "missing");
      return 2 * sorts.filter((sort) => sort === "text").length <= sorts.length;
    });
  return [...new Set(typed.flat())];
}

export function headingRemarks(
  { title, skip, header }: Heading,
  options: ReadOptions,
  unit: "line" | "row",
): Message[] {
  const texts: string[] = [];
  if (title !== undefined) {
    const shown = title.slice(0, 60);
    texts.push(`Skipped ${counted(skip, unit)} above the table ("${shown}"); skip=0 keeps all.`);
  }
  if (!header && options.header === undefined) {
    texts.push(
      "The first row looks like data, so columns are numbered. If it names them, add header=true.",
    );
  }
  return texts.map((text) => ({ level: "warning", text }));
}

/** Whether a text that may be prose has regular columns, or is one column of numbers or dates. */
export function looksDelimited(head: Uint8Array, isWhole: boolean): boolean {
  const layout = attempt(() => layoutOf(head, isWhole, {}));
  if (layout === undefined) {
    return false;
  }
  const { delimiter, skip, first, values } = layout;
  const rows = sample(head, isWhole, delimiter, skip);
  if (first.length === 1) {
    return values.length > 0 && values.every((value) => sortOf(value) !== "text");
  }
  const regular = rows.filter(({ fields }) => fields.length === first.length);
  // Prose has commas too, and a transcript a tab on each line; but sentences name no columns.
  const isSentence = (name: string) => /\S\s+\S.*[.!]$|:$/.test(name);
  const isWordy = (name: string) => delimiter === "," && name.split(" ").length > 4;
  const isProse = first.some(isSentence) || first.filter(isWordy).length * 2 >= first.length;
  return rows.length > 1 && regular.length >= 0.75 * rows.length && !isProse;
}

function delimiterNamed(given: string | undefined): string | undefined {
  const named = Object.keys(DELIMITER_NAMES).find((key) => DELIMITER_NAMES[key] === given);
  const delimiter = named ?? (given === "\\t" ? "\t" : given);
  if (delimiter !== undefined && !/^[^"\r\n\u0080-\uffff]$/.test(delimiter)) {
    throw new ProblemError(`"${delimiter}" cannot be a delimiter.`, {
      mend: "Give one ASCII character, or tab, comma, semicolon, pipe or space.",
      subject: "delimiter",
    });
  }
  return delimiter;
}

function sample(head: Uint8Array, isWhole: boolean, delimiter: string, skip: number): SampleRow[] {
  const tokens = new Tokenizer(delimiter, skip).tokenize(head.slice(), isWhole).batch;
  return Array.from({ length: Math.min(tokens.rows, SAMPLE_ROWS) }, (_, row) => ({
    line: tokens.lines[row],
    fields: Array.from({ length: tokens.firsts[row + 1] - tokens.firsts[row] }, (_, column) => {
      const field = tokens.firsts[row] + column;
      return decodeUtf8(tokens.bytes.subarray(tokens.starts[field], tokens.ends[field]));
    }),
  }));
}

/** The commonest of some counts, and how often it occurs. In a tie, the first. */
function modeOf(counts: readonly number[]): { value: number; times: number } {
  const times = new Map<number, number>();
  counts.forEach((count) => times.set(count, (times.get(count) ?? 0) + 1));
  return [...times].map(([value, times]) => ({ value, times }))
    .reduce((best, next) => next.times > best.times ? next : best, { value: 0, times: 0 });
}

/** The delimiter that splits the most rows alike. A file with none is one column. */
function detectDelimiter(sampleBy: (delimiter: string) => SampleRow[]): string {
  let best = { delimiter: ",", times: 0, width: 0 };
  for (const delimiter of CANDIDATES) {
    const all = attempt(() => sampleBy(delimiter)) ?? [];
    const rows = all.slice(countComments(all));
    const split = rows.map((row) => row.fields.length).filter((width) => width > 1);
    const { value: width, times } = modeOf(split);
    const splitsMost = split.length * 2 > rows.length || rows[0]?.fields.length > 1;
    const isBetter = times > best.times || (times === best.times && width > best.width + 1);
    if (splitsMost && isBetter) {
      best = { delimiter, times, width };
    }
  }
  if (best.delimiter !== ",") {
    return best.delimiter;
  }
  // One column of numbers with decimal commas, under a name that has none.
  const [first, ...rest] = attempt(() => sampleBy(";")) ?? [];
  const isNumber = ({ fields }: SampleRow) => !Number.isNaN(readNumber(fields.join(";"), ","));
  const isLone = best.times > 0 && first?.fields.length === 1 && !first.fields[0].includes(",");
  return isLone && rest.every(isNumber) ? ";" : ",";
}

/** With the wrong delimiter, a quote may seem never to close. */
function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ProblemError)) {
      throw error;
    }
  }
}

function widthOf({ fields }: SampleRow): number {
  return fields.findLastIndex((field) => field !== "") + 1;
}

/** The lines at the top that start with `#`, as instruments and agencies write them. */
function countComments(rows: readonly SampleRow[]): number {
  // A lone # before other fields names a column of row numbers, and #1 or #ff0000 is a value.
  const isWide = rows.some((row) => widthOf(row) > 1);
  const isComment = (row: SampleRow) =>
    /^#(?:#|\s)/.test(row.fields[0]) ||
    (isWide && row.fields[0].startsWith("#") && widthOf(row) === 1);
  return Math.max(0, rows.findIndex((row) => !isComment(row)));
}

function countAbove(rows: readonly SampleRow[]): number {
  const comments = countComments(rows);
  const body = rows.slice(comments);
  // The last of them may be the header, as in "# of items,price". The row below is one only if it
  // has words over numbers.
  const isHeader = comments > 0 && widthOf(rows[comments - 1]) === widthOf(body[0]) &&
    !body[0].fields.some((name, index) =>
      sortOf(name) === "text" && body.length > 1 &&
      body.slice(1).every(({ fields }) => sortOf(fields[index] ?? "") !== "text")
    );
  return isHeader ? comments - 1 : comments + countTitles(body);
}

/** How many rows stand above the table: those far narrower than it, or set off by a blank line. */
function countTitles(rows: readonly SampleRow[]): number {
  const { value: width } = modeOf(rows.map(widthOf).filter((each) => each > 1));
  const first = rows.findIndex((row) => widthOf(row) >= width);
  if (width < 2 || first <= 0) {
    return 0;
  }
  const lone = rows.findIndex((row) => widthOf(row) > 1);
  const isNamed = (row: SampleRow) => row.fields.every((field) => sortOf(field) !== "number");
  // Under a header of one name, rows with two fields are ragged rows.
  const isRagged = rows.filter((row) => row.fields.length === 1).length * 2 > rows.length;
  if (isRagged && !isNamed(rows[first])) {
    return 0;
  }
  const isSetOff = rows[first].line > rows[first - 1].line + 1;
  const areNarrow = rows.slice(0, first).every((row) => widthOf(row) * 2 <= width);
  return (isSetOff || areNarrow) && isNamed(rows[first]) ? first : lone;
}

function sortOf(field: string): "missing" | "number" | "date" | "boolean" | "text" {
  if (isMissingMark(field)) {
    return "missing";
  }
  if (!/\d|inf/i.test(field)) {
    return Number.isNaN(readBoolean(field)) ? "text" : "boolean";
  }
  if (!Number.isNaN(readNumber(field)) || !Number.isNaN(readNumber(field, ","))) {
    return "number";
  }
  return readMoment(field, "dmy") || readMoment(field, "mdy") ? "date" : "text";
}

/** The first row is a header, unless it has a number or date wherever the rows below do. */
function hasHeader([first, ...rest]: readonly SampleRow[]): boolean {
  const alike: { name: string; below: string[] }[] = [];
  for (const [index, name] of first.fields.entries()) {
    const below = [...new Set(rest.map((row) => row.fields[index] ?? ""))]
      .filter((field) => sortOf(field) !== "missing");
    const sorts = new Set(below.map(sortOf));
    if (sorts.size === 1 && !sorts.has("text") && name !== "") {
      if (!sorts.has(sortOf(name))) {
        return true;
      }
      alike.push({ name, below });
    }
  }
  // Years, and 1, 2, 3, are common names for columns of numbers.
  const isYear = (field: string) => /^(?:1[89]|2[01])\d\d$/.test(field);
  const areYears = alike.every(({ name, below }) => isYear(name) && !below.every(isYear));
  const areCounted = alike.length > 1 && alike.length < first.fields.length &&
    alike.every(({ name }, index) => name === String(Number(alike[0].name) + index));
  return areYears || areCounted;
}
