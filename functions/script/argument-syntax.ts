/** How each type of parameter is read from text, printed back, and which bare words it holds. */
import { COLUMN_TYPES } from "../chain/artifacts.ts";
import { suggest } from "../chain/suggest.ts";
import { CHANGES_SYNTAX } from "./change-syntax.ts";
import { EXPECTATIONS_SYNTAX } from "./expectations.ts";
import { namesIn, printExpression, printName } from "./expression.ts";
import { parseExpression, readExpression, readTarget } from "./expression-parser.ts";
import { printMatch, readCondition, readMatch } from "./filter-syntax.ts";
import { PASSAGE_SYNTAX } from "./passage-syntax.ts";
import { readVariants } from "./repeat-syntax.ts";
import { IDENTIFIER, isIdentifier, quote, type Scanner, SyntaxProblem } from "./scanner.ts";
import type {
  ArgumentTypes,
  Assignment,
  ColumnReference,
  Invocation,
  KeyPair,
  Literal,
  Parameter,
  ParameterType,
  Rename,
  SelectionItem,
  Span,
  TypeChoice,
} from "./signature.ts";

export type Reading = {
  readonly scanner: Scanner;
  readonly parameter: Parameter;
  /** Whether a list ends here: at the end, at an option, or at the next word of the form. */
  atStop(): boolean;
  /** The command that comes next, or the one in this text. */
  invocation(text?: string): Invocation;
};

export type Syntax<Value> = {
  read(reading: Reading): Value;
  print(value: Value, printInvocation: (invocation: Invocation) => string): string;
  /** The bare words, each of which may name a parameter of the workflow. */
  words?(value: Value): string[];
};

const SPAN = /\d+(?:[ \t]*-[ \t]*\d+)?(?![^\s,])/y;
const TIGHT_SPAN = /\d+(?:-\d+)?(?![^\s,])/y;
const NUMBER = /[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?![^\s,])/iy;
const UNSPACED = /[^\s[]\S*/y;
const FORM_WORDS = /^(?:into|on|by|show|keep|as)$/i;

export function printWord(word: string): string {
  return isIdentifier(word) && !FORM_WORDS.test(word) ? word : quote(word);
}

function printReference(column: ColumnReference): string {
  return typeof column === "number" ? String(column) : printWord(column);
}

function printSpan({ from, to }: Span): string {
  return from === to ? String(from) : `${from}-${to}`;
}

function readColumn(scanner: Scanner): string {
  return scanner.word() ?? scanner.expected("a column name");
}

function readText({ scanner }: Reading, what: string): string {
  return scanner.quoted() ?? scanner.match(UNSPACED) ?? scanner.refuseTag(true) ??
    scanner.expected(what);
}

function readName({ scanner }: Reading): string {
  return scanner.word() ?? scanner.expected("a name");
}

/** Text in quotes, or words up to the next option. */
function readPhrase(reading: Reading): string {
  const { scanner } = reading;
  const start = scanner.skip();
  const quoted = scanner.quoted() ?? scanner.refuseTag(true);
  if (quoted !== undefined && reading.atStop()) {
    return quoted;
  }
  scanner.offset = start;
  const words: string[] = [];
  do {
    words.push(scanner.match(UNSPACED) ?? scanner.expected("some words"));
  } while (!reading.atStop());
  return words.join(" ");
}

function readLabel(reading: Reading): Literal {
  const { scanner } = reading;
  const quoted = scanner.quoted() ?? scanner.refuseTag(false);
  if (quoted !== undefined) {
    return { text: quoted };
  }
  const words: string[] = [];
  while (!reading.atStop() && !scanner.sees(() => scanner.symbol(","))) {
    words.push(scanner.match(/[^\s,]+/y) ?? "");
  }
  return { text: words.join(" ") || scanner.expected("a label"), bare: true };
}

function readLabels(reading: Reading): Literal[] {
  const labels = [readLabel(reading)];
  while (reading.scanner.symbol(",") && !reading.atStop()) {
    labels.push(readLabel(reading));
  }
  return labels;
}

/** Quotes tell another file from a mistyped option, or from a name with a space in it. */
function readFiles({ scanner }: Reading): string[] {
  const names: string[] = [];
  scanner.symbol(",");
  do {
    names.push(scanner.quoted() ?? scanner.expected("a file name in double quotes"));
    scanner.symbol(",");
  } while (scanner.atQuote());
  return names;
}

/** One item or more, with or without commas between them. */
function readList<Item>(reading: Reading, read: (scanner: Scanner) => Item): Item[] {
  const items: Item[] = [];
  do {
    items.push(read(reading.scanner));
    reading.scanner.symbol(",");
  } while (!reading.atStop());
  return items;
}

function readSpan(scanner: Scanner, pattern: RegExp): Span | undefined {
  const start = scanner.skip();
  const text = scanner.match(pattern);
  if (text === undefined) {
    return undefined;
  }
  const [from, to = from] = text.split("-").map(Number);
  if (from < 1 || to < from || !Number.isSafeInteger(to)) {
    const message = `${text} is not a range: positions count from 1, and the smaller comes first.`;
    throw new SyntaxProblem(start, message);
  }
  return { from, to };
}

function readSelectionItem(scanner: Scanner): SelectionItem {
  const exclude = scanner.symbol("-") || undefined;
  const span = readSpan(scanner, TIGHT_SPAN);
  if (span !== undefined && span.from !== span.to) {
    return { span, exclude };
  }
  const column = span?.from ?? readColumn(scanner);
  const renamed = !exclude && scanner.keyword("into");
  return { column, exclude, into: renamed ? readColumn(scanner) : undefined };
}

function printSelectionItem(item: SelectionItem): string {
  const sign = item.exclude ? "-" : "";
  if ("span" in item) {
    return sign + printSpan(item.span);
  }
  const into = item.into === undefined ? "" : ` into ${printWord(item.into)}`;
  return sign + printReference(item.column) + into;
}

function readRename(scanner: Scanner): Rename {
  const column = readSpan(scanner, /\d+(?!\S)/y)?.from ?? readColumn(scanner);
  if (!scanner.keyword("into")) {
    scanner.expected('"into" and the new name', "A name with spaces goes in double quotes.");
  }
  return { column, into: readColumn(scanner) };
}

function readKeyPair(scanner: Scanner): KeyPair {
  const left = readColumn(scanner);
  return { left, right: scanner.match(/==?/y) ? readColumn(scanner) : left };
}

function readChoice<Choice extends string>(scanner: Scanner, choices: readonly Choice[]): Choice {
  const start = scanner.skip();
  const word = choices.find((choice) => choice.includes(" ") && scanner.keyword(choice)) ??
    scanner.word() ?? scanner.expected(`one of ${choices.join(", ")}`);
  const choice = choices.find((candidate) => candidate === word.toLowerCase());
  if (choice === undefined) {
    const mend = suggest(word, choices, "choices");
    throw new SyntaxProblem(start, `"${word}" is not one of the choices.`, mend);
  }
  return choice;
}

function readTypeChoices({ scanner }: Reading): TypeChoice[] {
  const choices: TypeChoice[] = [];
  do {
    const column = scanner.attempt(() => {
      const name = scanner.quoted() ?? scanner.match(/[^\s,:]+/y);
      return scanner.symbol(":") ? name : undefined;
    });
    choices.push({ column, type: readChoice(scanner, COLUMN_TYPES) });
  } while (scanner.symbol(","));
  return choices;
}

function readNumber({ scanner, parameter }: Reading, what: string): number {
  const start = scanner.skip();
  const value = Number(scanner.match(NUMBER));
  const fits = parameter.type === "integer" ? Number.isSafeInteger(value) : Number.isFinite(value);
  if (!fits || value < (parameter.least ?? -Infinity)) {
    scanner.offset = start;
    scanner.expected(parameter.least === undefined ? what : `${what} from ${parameter.least}`);
  }
  return value;
}

function readAssignments({ scanner, atStop }: Reading): Assignment[] {
  const assignments: Assignment[] = [];
  do {
    const name = readTarget(scanner) ?? scanner.expected(
      assignments.length === 0 ? "name = expression" : "an operator, or another name = expression",
      "A column name with spaces goes in backticks, and text in double quotes.",
    );
    assignments.push({ name, expression: printExpression(readExpression(scanner, "assignment")) });
    scanner.symbol(",");
  } while (scanner.sees(() => readTarget(scanner)) || !atStop());
  return assignments;
}

export const SYNTAXES: { readonly [Type in ParameterType]: Syntax<ArgumentTypes[Type]> } = {
  name: { read: readName, print: printWord },
  names: {
    read: (reading) => readList(reading, () => readName(reading)),
    print: (names) => names.map(printWord).join(" "),
  },
  newName: { read: readName, print: printWord },
  file: { read: (reading) => readText(reading, "a file name"), print: (name) => quote(name) },
  files: { read: readFiles, print: (names) => names.map((name) => quote(name)).join(" ") },
  column: { read: ({ scanner }) => readColumn(scanner), print: printWord },
  columns: {
    read: (reading) => readList(reading, readColumn),
    print: (columns) => columns.map(printWord).join(" "),
  },
  selection: {
    read: (reading) => readList(reading, readSelectionItem),
    print: (items) => items.map(printSelectionItem).join(" "),
  },
  renames: {
    read: (reading) => readList(reading, readRename),
    print: (renames) => renames.map(printSelectionItem).join(" "),
  },
  keyPairs: {
    read: (reading) => readList(reading, readKeyPair),
    print: (pairs) =>
      pairs.map(({ left, right }) =>
        left === right ? printWord(left) : `${quote(left)}=${printWord(right)}`
      ).join(" "),
  },
  columnTypes: {
    read: readTypeChoices,
    print: (choices) =>
      choices.map(({ column, type }) =>
        column === undefined ? type : `${printWord(column)}:${type}`
      ).join(","),
  },
  text: { read: (reading) => readText(reading, "a value"), print: printWord },
  phrase: { read: readPhrase, print: (text) => quote(text) },
  passage: PASSAGE_SYNTAX,
  tag: {
    read: ({ scanner }) =>
      scanner.quoted() ?? scanner.refuseTag(true) ?? scanner.expected("a tag, as in [name]"),
    print: (tag) => tag.startsWith("[") ? tag : `[${tag}]`,
  },
  literal: {
    read(reading) {
      const bare = !reading.scanner.atQuote() || undefined;
      return { text: readText(reading, "a value"), bare };
    },
    print: ({ text, bare }) => bare ? text : quote(text),
    words: ({ text, bare }) => bare && isIdentifier(text) ? [text] : [],
  },
  labels: {
    read: readLabels,
    print: (labels) => labels.map(({ text, bare }) => bare ? text : quote(text)).join(", "),
    words: (labels) => labels.flatMap(({ text, bare }) => bare && isIdentifier(text) ? [text] : []),
  },
  verbatim: {
    read: ({ scanner }) => scanner.match(/[^]*/y) ?? "",
    print: (text) => text,
  },
  integer: { read: (reading) => readNumber(reading, "a whole number"), print: String },
  number: { read: (reading) => readNumber(reading, "a number"), print: String },
  boolean: {
    read: ({ scanner }) => readChoice(scanner, ["true", "false"]) === "true",
    print: String,
  },
  choice: {
    read: ({ scanner, parameter: { choices = [], synonyms = {} } }) =>
      Object.entries(synonyms).find(([word]) => scanner.keyword(word))?.[1] ??
        readChoice(scanner, choices),
    print: (choice) => choice,
  },
  span: {
    read: ({ scanner }) => readSpan(scanner, SPAN) ?? scanner.expected("a range such as 2-5"),
    print: printSpan,
  },
  match: {
    read: ({ scanner }) => readMatch(scanner),
    print: printMatch,
    words: (match) => match.values.filter((value) => value.bare).map((value) => value.text),
  },
  condition: {
    read: ({ scanner }) => readCondition(scanner),
    print: (condition) => condition,
    words: (condition) => namesIn(parseExpression(condition)),
  },
  assignments: {
    read: readAssignments,
    print: (assignments) =>
      assignments.map(({ name, expression }) => `${printName(name)} = ${expression}`).join(", "),
    words: (assignments) =>
      assignments.flatMap(({ expression }) => namesIn(parseExpression(expression))),
  },
  changes: CHANGES_SYNTAX,
  expectations: EXPECTATIONS_SYNTAX,
  // They are never typed; see `expansion.ts`.
  steps: { read: ({ scanner }) => scanner.expected("nothing"), print: () => "" },
  variants: {
    read: ({ scanner, invocation }) => readVariants(scanner, invocation),
    print: ({ text }) => text,
  },
  command: {
    read: (reading) => reading.invocation(),
    print: (invocation, printInvocation) => printInvocation(invocation),
  },
};

/** Takes `name=` as it starts an option, and returns the name in lower case. */
export function readOptionName(scanner: Scanner): string | undefined {
  return scanner.attempt(() => {
    const name = scanner.match(IDENTIFIER);
    return name !== undefined && scanner.match(/=(?!=)/y) ? name.toLowerCase() : undefined;
  });
}
