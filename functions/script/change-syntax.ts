/** The text of an `edit` cell's changes, one a line. */
import { COLUMN_TYPES } from "../chain/artifacts.ts";
import type { PlainValue } from "../chain/page.ts";
import type { Change, Place, RowReference } from "./changes.ts";
import { namesIn, printExpression, printName } from "./expression.ts";
import { parseExpression, readExpression, readTarget } from "./expression-parser.ts";
import { isIdentifier, quote, type Scanner } from "./scanner.ts";
import type { Assignment } from "./signature.ts";

const NUMBER = /[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?![^\s,])/iy;
const DATE = /\d{4}-\d\d-\d\d(?:T[\d:.]+Z?)?(?![^\s,])/y;
const WORDS = { true: true, false: false, null: null } as const;

const EXAMPLE = 'For example: set price = 12.5 where id = 7, name = "Ada"';

/** A value that needs no working out. Text is always in quotes. */
export function readValue(scanner: Scanner): PlainValue {
  const text = scanner.quoted() ?? scanner.match(DATE);
  if (text !== undefined) {
    return text;
  }
  const number = scanner.attempt(() => {
    const value = Number(scanner.match(NUMBER));
    return Number.isFinite(value) ? value + 0 : undefined;
  });
  if (number !== undefined) {
    return number;
  }
  const word = Object.entries(WORDS).find(([spelling]) => scanner.keyword(spelling));
  return word ? word[1] : scanner.expected("a value", "Text goes in double quotes.");
}

export function printValue(value: PlainValue): string {
  return typeof value === "string" ? quote(value) : String(value);
}

function readReference(scanner: Scanner): RowReference {
  const values: RowReference["values"][number][] = [];
  do {
    const column = readTarget(scanner) ?? scanner.expected("column = value, to find the row by");
    values.push({ column, value: readValue(scanner) });
  } while (scanner.symbol(",") || isWord(scanner, "and"));
  if (!isWord(scanner, "occurrence")) {
    return { values };
  }
  const digits = scanner.match(/[1-9]\d{0,9}(?!\S)/y) ?? scanner.expected("a whole number from 1");
  return { values, occurrence: Number(digits) };
}

export function printReference({ values, occurrence }: RowReference): string {
  const pairs = values.map(({ column, value }) => `${printName(column)} = ${printValue(value)}`);
  return pairs.join(", ") + (occurrence === undefined ? "" : ` occurrence ${occurrence}`);
}

/** Takes a word of the syntax, unless it is a column's name before `=`. */
function isWord(scanner: Scanner, word: string): boolean {
  return !scanner.sees(() => readTarget(scanner)) && scanner.keyword(word);
}

function readValues(scanner: Scanner): Assignment[] {
  const values: Assignment[] = [];
  do {
    const name = readTarget(scanner) ?? scanner.expected("column = value", EXAMPLE);
    values.push({ name, expression: printExpression(readExpression(scanner, "assignment")) });
  } while (scanner.symbol(","));
  return values;
}

function printValues(values: readonly Assignment[]): string {
  return values.map(({ name, expression }) => `${printName(name)} = ${expression}`).join(", ");
}

function readColumn(scanner: Scanner): string {
  return scanner.word() ?? scanner.expected("a column name");
}

export function printColumn(name: string): string {
  return isIdentifier(name) ? name : quote(name);
}

function readPlace<Neighbour>(
  scanner: Scanner,
  readNeighbour: (scanner: Scanner) => Neighbour,
): Place<Neighbour> | undefined {
  const at = (["first", "last", "before", "after"] as const).find((word) => isWord(scanner, word));
  return at === "before" || at === "after" ? { at, of: readNeighbour(scanner) } : at && { at };
}

function printPlace<Neighbour>(
  place: Place<Neighbour> | undefined,
  printNeighbour: (neighbour: Neighbour) => string,
): string {
  return place && "of" in place ? `${place.at} ${printNeighbour(place.of)}` : place?.at ?? "";
}

function noPlace(scanner: Scanner): never {
  return scanner.expected("first, last, before or after");
}

/** Reads what follows the words that start each change. */
const READERS: { readonly [Verb in Change["do"]]: (scanner: Scanner) => Change & { do: Verb } } = {
  "set"(scanner) {
    const values = readValues(scanner);
    if (!scanner.keyword("where")) {
      scanner.expected('"where" and the values to find the row by', EXAMPLE);
    }
    return { do: "set", values, row: readReference(scanner) };
  },
  "insert row": (scanner) => ({
    do: "insert row",
    values: scanner.sees(() => readTarget(scanner)) ? readValues(scanner) : [],
    place: readPlace(scanner, readReference),
  }),
  "delete row"(scanner) {
    isWord(scanner, "where");
    return { do: "delete row", row: readReference(scanner) };
  },
  "move row"(scanner) {
    isWord(scanner, "where");
    const row = readReference(scanner);
    return { do: "move row", row, place: readPlace(scanner, readReference) ?? noPlace(scanner) };
  },
  "insert column": (scanner) => ({
    do: "insert column",
    column: readColumn(scanner),
    type: COLUMN_TYPES.find((type) => scanner.keyword(type)),
    place: readPlace(scanner, readColumn),
  }),
  "delete column": (scanner) => ({ do: "delete column", column: readColumn(scanner) }),
  "move column": (scanner) => ({
    do: "move column",
    column: readColumn(scanner),
    place: readPlace(scanner, readColumn) ?? noPlace(scanner),
  }),
  "rename column"(scanner) {
    const column = readColumn(scanner);
    if (!scanner.keyword("into")) {
      scanner.expected('"into" and the new name', "A name with spaces goes in double quotes.");
    }
    return { do: "rename column", column, into: readColumn(scanner) };
  },
};

export function readChange(scanner: Scanner): Change {
  const found = Object.entries(READERS).find(([verb]) => scanner.keyword(verb));
  const mend = `A change starts with one of: ${Object.keys(READERS).join(", ")}.`;
  return found ? found[1](scanner) : scanner.expected("a change", mend);
}

function wordsOf(change: Change): string[] {
  switch (change.do) {
    case "set":
      return [printValues(change.values), "where", printReference(change.row)];
    case "insert row":
      return [printValues(change.values), printPlace(change.place, printReference)];
    case "delete row":
      return ["where", printReference(change.row)];
    case "move row":
      return ["where", printReference(change.row), printPlace(change.place, printReference)];
    case "insert column":
      return [printColumn(change.column), change.type ?? "", printPlace(change.place, printColumn)];
    case "delete column":
      return [printColumn(change.column)];
    case "move column":
      return [printColumn(change.column), printPlace(change.place, printColumn)];
    case "rename column":
      return [printColumn(change.column), "into", printColumn(change.into)];
  }
}

export function printChange(change: Change): string {
  return [change.do, ...wordsOf(change)].filter((word) => word !== "").join(" ");
}

/** The syntax of a list of clauses that fills the rest of a cell, printed one a line. */
export function clauseSyntax<Clause>(
  readOne: (scanner: Scanner) => Clause,
  printOne: (clause: Clause) => string,
  expressionsOf: (clause: Clause) => string[],
) {
  return {
    read({ scanner, atStop }: { scanner: Scanner; atStop(): boolean }): Clause[] {
      const clauses: Clause[] = [];
      do {
        clauses.push(readOne(scanner));
      } while (!atStop());
      return clauses;
    },
    print: (clauses: readonly Clause[]) => clauses.map((one) => `\n  ${printOne(one)}`).join(""),
    words: (clauses: readonly Clause[]) =>
      clauses.flatMap(expressionsOf).flatMap((text) => namesIn(parseExpression(text))),
  };
}

export const CHANGES_SYNTAX = clauseSyntax(
  readChange,
  printChange,
  (change) => "values" in change ? change.values.map(({ expression }) => expression) : [],
);
