/** What an `expect` cell holds, and its text: one expectation a line. */
import { COLUMN_TYPES, type ColumnType } from "../chain/artifacts.ts";
import type { PlainValue } from "../chain/page.ts";
import { clauseSyntax, printColumn, printValue, readValue } from "./change-syntax.ts";
import { readCondition } from "./filter-syntax.ts";
import { type Scanner, SyntaxProblem } from "./scanner.ts";

/** Both ends are included. */
type Bounds<End> = { readonly least?: End; readonly most?: End };

export type Expectation =
  | {
    readonly that: "columns" | "only columns";
    readonly columns: readonly { readonly name: string; readonly type?: ColumnType }[];
  }
  | { readonly that: "unique" | "complete"; readonly columns: readonly string[] }
  | { readonly that: "rows" } & Bounds<number>
  | { readonly that: "range"; readonly column: string } & Bounds<PlainValue>
  | { readonly that: "values"; readonly column: string; readonly values: readonly PlainValue[] }
  | { readonly that: "every"; readonly condition: string };

function readSeveral<Item>(scanner: Scanner, read: (scanner: Scanner) => Item): Item[] {
  const items = [read(scanner)];
  while (scanner.symbol(",")) {
    items.push(read(scanner));
  }
  return items;
}

function readColumn(scanner: Scanner): string {
  return scanner.word() ?? scanner.expected("a column name");
}

function readTypedColumn(scanner: Scanner): { name: string; type?: ColumnType } {
  return { name: readColumn(scanner), type: COLUMN_TYPES.find((type) => scanner.keyword(type)) };
}

function readCount(scanner: Scanner): number {
  return Number(scanner.match(/\d{1,15}(?!\S)/y) ?? scanner.expected("a whole number"));
}

function readBounds<End>(scanner: Scanner, readEnd: (scanner: Scanner) => End): Bounds<End> {
  const start = scanner.skip();
  const least = scanner.keyword("from") ? readEnd(scanner) : undefined;
  const most = scanner.keyword("to") ? readEnd(scanner) : undefined;
  if (least === undefined && most === undefined) {
    scanner.expected('"from" or "to"', "For example: range age from 0 to 120");
  }
  if (typeof least === "number" && typeof most === "number" && least > most) {
    throw new SyntaxProblem(start, "The smaller end of a range comes first.");
  }
  return { least, most };
}

function printBounds({ least, most }: Bounds<PlainValue>): string {
  return (least === undefined ? "" : ` from ${printValue(least)}`) +
    (most === undefined ? "" : ` to ${printValue(most)}`);
}

const READERS: Readonly<Record<Expectation["that"], (scanner: Scanner) => Expectation>> = {
  "columns": (scanner) => ({ that: "columns", columns: readSeveral(scanner, readTypedColumn) }),
  "only columns": (scanner) => (
    { that: "only columns", columns: readSeveral(scanner, readTypedColumn) }
  ),
  "unique": (scanner) => ({ that: "unique", columns: readSeveral(scanner, readColumn) }),
  "complete": (scanner) => ({ that: "complete", columns: readSeveral(scanner, readColumn) }),
  "rows"(scanner) {
    const exact = scanner.sees(() => scanner.match(/\d/y)) ? readCount(scanner) : undefined;
    const bounds = exact === undefined
      ? readBounds(scanner, readCount)
      : { least: exact, most: exact };
    return { that: "rows", ...bounds };
  },
  "range": (scanner) => (
    { that: "range", column: readColumn(scanner), ...readBounds(scanner, readValue) }
  ),
  "values"(scanner) {
    const column = readColumn(scanner);
    if (!scanner.keyword("in")) {
      scanner.expected('"in" and the values', 'For example: values size in "S", "M", "L"');
    }
    return { that: "values", column, values: readSeveral(scanner, readValue) };
  },
  "every": (scanner) => ({ that: "every", condition: readCondition(scanner) }),
};

function readExpectation(scanner: Scanner): Expectation {
  const found = Object.entries(READERS).find(([words]) => scanner.keyword(words));
  const mend = `An expectation starts with one of: ${Object.keys(READERS).join(", ")}. ` +
    "In a list, commas go between the items.";
  return found ? found[1](scanner) : scanner.expected("an expectation", mend);
}

export function printExpectation(expectation: Expectation): string {
  switch (expectation.that) {
    case "columns":
    case "only columns": {
      const columns = expectation.columns
        .map(({ name, type }) => printColumn(name) + (type === undefined ? "" : ` ${type}`));
      return `${expectation.that} ${columns.join(", ")}`;
    }
    case "unique":
    case "complete":
      return `${expectation.that} ${expectation.columns.map(printColumn).join(", ")}`;
    case "rows":
      return expectation.least === expectation.most
        ? `rows ${expectation.least}`
        : `rows${printBounds(expectation)}`;
    case "range":
      return `range ${printColumn(expectation.column)}${printBounds(expectation)}`;
    case "values": {
      const values = expectation.values.map(printValue).join(", ");
      return `values ${printColumn(expectation.column)} in ${values}`;
    }
    case "every":
      return `every ${expectation.condition}`;
  }
}

export const EXPECTATIONS_SYNTAX = clauseSyntax(
  readExpectation,
  printExpectation,
  (expectation) => expectation.that === "every" ? [expectation.condition] : [],
);
