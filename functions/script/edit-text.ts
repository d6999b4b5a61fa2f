/** Writes what someone does in a table's grid into the text of an `edit` cell. */
import { canonical } from "../chain/canonical.ts";
import type { PageColumn, PageRow, PlainValue } from "../chain/page.ts";
import { ProblemError } from "../chain/problem.ts";
import { dayOf } from "../table/calendar.ts";
import { readMoment } from "../table/read-date.ts";
import { readLooseBoolean, readNumber } from "../table/read-number.ts";
import { textOf } from "../table/value-text.ts";
import { printChange, printValue, readChange } from "./change-syntax.ts";
import type { Change, RowReference } from "./changes.ts";
import { printExpression } from "./expression.ts";
import { parseExpression } from "./expression-parser.ts";
import { Scanner } from "./scanner.ts";
import type { Assignment } from "./signature.ts";

type Columns = readonly Pick<PageColumn, "name" | "type">[];
type Row = Pick<PageRow, "values" | "occurrence">;

/** Refers to a row of a page by its key columns, or else by all its values and their occurrence. */
export function rowReference(columns: Columns, row: Row, key?: readonly string[]): RowReference {
  const values = columns.map(({ name }, index) => ({ column: name, value: row.values[index] }));
  const keyed = values.filter(({ column }) => key?.includes(column));
  return keyed.length > 0 ? { values: keyed } : { values, occurrence: row.occurrence };
}

/**
 * The change that typing into a value makes. As in a spreadsheet, nothing is a missing value, `=`
 * starts a formula, and `'=` starts text with an equals sign.
 */
export function setValue(
  columns: Columns,
  row: Row,
  name: string,
  typed: string,
  key?: readonly string[],
): Change {
  const column = columns.find((candidate) => candidate.name === name);
  if (column === undefined) {
    throw new ProblemError(`There is no column "${name}".`);
  }
  const expression = typed.startsWith("=")
    ? printExpression(parseExpression(typed.slice(1)))
    : printValue(valueTyped(typed, column));
  return { do: "set", values: [{ name, expression }], row: rowReference(columns, row, key) };
}

function valueTyped(typed: string, { name, type }: Columns[number]): PlainValue {
  const text = typed.trim();
  const misfit = (need: string) =>
    new ProblemError(`"${text}" is not ${need}, which ${name} holds.`, {
      mend: "To change a column's type, use cast.",
    });
  if (text === "") {
    return null;
  }
  if (type === "text") {
    // A number is the same text in a column of text, and gives its type to a new column.
    const isNumber = String(Number(typed)) === typed && Math.abs(Number(typed)) < 2 ** 53;
    return isNumber ? Number(typed) : typed.replace(/^'(?==)/, "");
  }
  if (type === "date" || type === "datetime") {
    const moment = readMoment(text);
    if (moment === undefined) {
      throw misfit("a date such as 2024-03-25");
    }
    return moment.hasTime ? textOf("datetime", moment.value) : textOf("date", dayOf(moment.value));
  }
  // A phone's keypad may offer only a decimal comma.
  const value = type === "boolean"
    ? readLooseBoolean(text)
    : [readNumber(text), readNumber(text, ",")].find(Number.isFinite) ?? NaN;
  if (Number.isNaN(value)) {
    throw misfit(type === "boolean" ? "true or false" : "a number");
  }
  return type === "boolean" ? value === 1 : value;
}

/**
 * The text of an `edit` cell with one more change; without a text, that of a new cell. Comments and
 * layout are kept. Values typed into a new row, or into one found by its key, share a line.
 */
export function addChange(text: string | undefined, change: Change): string {
  const cell = text?.trimEnd() ?? "edit";
  const scanner = new Scanner(cell);
  if (!scanner.keyword("edit")) {
    throw new ProblemError("This is not an edit cell.");
  }
  scanner.keyword("new");
  let last: { change: Change; start: number; end: number } | undefined;
  let end = scanner.offset;
  while (!scanner.atEnd() && !scanner.sees(() => scanner.keyword("refreshed"))) {
    const start = scanner.offset;
    last = { change: readChange(scanner), start, end: endOfWords(cell, start, scanner.offset) };
    end = last.end;
  }
  const joined = last && !cell.slice(last.start, last.end).includes("#")
    ? join(last.change, change)
    : undefined;
  if (last && joined) {
    return cell.slice(0, last.start) + printChange(joined) + cell.slice(last.end);
  }
  const lineBreak = /\r\n|\r|\n/.exec(cell)?.[0] ?? "\n";
  const at = scanner.atEnd() ? cell.length : end;
  return `${cell.slice(0, at)}${lineBreak}  ${printChange(change)}${cell.slice(at)}`;
}

/** Where the last word between two offsets ends. A reader may have gone on over a comment. */
function endOfWords(text: string, start: number, limit: number): number {
  const scanner = new Scanner(text);
  scanner.offset = start;
  let end = start;
  while (scanner.skip() < limit) {
    if (scanner.quoted() === undefined) {
      scanner.match(/\S/y);
    }
    end = scanner.offset;
  }
  return end;
}

/** The value that an expression states outright; nothing for a formula. */
function literalOf(expression: string): PlainValue | undefined {
  const node = parseExpression(expression);
  if (node.type === "negate") {
    return node.operand.type === "number" ? -node.operand.value : undefined;
  }
  return node.type === "missing"
    ? null
    : node.type === "number" || node.type === "text" || node.type === "boolean"
    ? node.value
    : undefined;
}

/** One change for two, if the second sets a plain value in the row that the first is about. */
function join(first: Change, second: Change): Change | undefined {
  if (second.do !== "set" || (first.do !== "set" && first.do !== "insert row")) {
    return undefined;
  }
  const assignments = [...first.values, ...second.values];
  if (assignments.some(({ expression }) => literalOf(expression) === undefined)) {
    return undefined;
  }
  const given = new Map(first.values.map(({ name, expression }) => [name, literalOf(expression)]));
  const { values, occurrence } = second.row;
  const isSameRow = first.do === "set"
    ? canonical(first.row) === canonical(second.row) &&
      !values.some(({ column }) => given.has(column))
    : occurrence === undefined &&
      values.every(({ column, value }) => (given.get(column) ?? null) === value);
  const latest = new Map<string, Assignment>(assignments.map((one) => [one.name, one]));
  return isSameRow ? { ...first, values: [...latest.values()] } : undefined;
}
