/** The two ways to write a condition on rows: a word form, or an expression. */
import { type Expression, printExpression } from "./expression.ts";
import { readExpression, WORD_OPERATORS } from "./expression-parser.ts";
import { isIdentifier, quote, type Scanner, SyntaxProblem } from "./scanner.ts";
import { type Literal, type Match, MATCH_OPERATORS } from "./signature.ts";

const VALUE_WORD = /[^\s"“”`<>=()[\]*+&|]+(?!\S)/uy;
const SEPARATOR = /N?OR(?!\S)/y;
const ORDERINGS = ["<", "<=", ">", ">="];

/** `city is new york OR paris` */
export function readMatch(scanner: Scanner): Match {
  const column = scanner.word() ?? scanner.expected("a column name");
  const spelled = scanner.match(/=(?!=)/y)
    ? "is"
    : WORD_OPERATORS.find(([spelling]) => scanner.keyword(spelling))?.[1];
  const operator = MATCH_OPERATORS.find((candidate) => candidate === spelled) ??
    scanner.expected("a comparison such as is, contains, == or >");
  const values: Literal[] = [];
  do {
    const text = scanner.text[scanner.skip()] === "`" ? undefined : scanner.quoted();
    values.push(text === undefined ? { text: readBareValue(scanner), bare: true } : { text });
    if (!operator.endsWith("_not") && scanner.sees(() => scanner.match(SEPARATOR) === "NOR")) {
      // Placed after the word, so that this form counts as the one that got furthest.
      scanner.match(SEPARATOR);
      throw new SyntaxProblem(scanner.offset, `NOR goes with ${operator}_not.`, "Write OR here.");
    }
  } while (scanner.match(SEPARATOR));
  return { column, operator, values };
}

/**
 * A value without quotes may be several words, but none that is an operator. Else
 * `kind is a and size is b` would look for the text "a and size is b", and find nothing.
 */
function readBareValue(scanner: Scanner): string {
  const words: string[] = [];
  const atOperator = () =>
    WORD_OPERATORS.some(([spelling, operator]) =>
      operator !== "in" && scanner.sees(() => scanner.keyword(spelling)) &&
      scanner.sees(() => /^[\p{L}_]+$/u.test(scanner.match(VALUE_WORD) ?? ""))
    ) || scanner.sees(() => scanner.match(/(?:NOR|[-/%^])(?!\S)/y));
  while (words.length === 0 || !atOperator()) {
    const word = scanner.match(VALUE_WORD);
    if (word === undefined) {
      break;
    }
    words.push(word);
  }
  return words.length > 0 ? words.join(" ") : scanner.expected("a value");
}

export function printMatch({ column, operator, values }: Match): string {
  const separator = operator.endsWith("_not") ? " NOR " : " OR ";
  const printed = values.map(({ text, bare }) => bare ? text : quote(text));
  return `${isIdentifier(column) ? column : quote(column)} ${operator} ${printed.join(separator)}`;
}

export function readCondition(scanner: Scanner): string {
  return printExpression(withQuotedColumns(readExpression(scanner, "condition")));
}

/** In `"Body Mass" > 4000` the quotes can only mean a column, as they do after other verbs. */
function withQuotedColumns(node: Expression): Expression {
  if (node.type !== "binary") {
    return node;
  }
  const { operator, left, right } = node;
  if (operator === "and" || operator === "or") {
    return { ...node, left: withQuotedColumns(left), right: withQuotedColumns(right) };
  }
  const isLiteral = ["number", "text", "boolean", "negate"].includes(right.type);
  const isDate = left.type === "text" && /^\d{4}-\d\d-\d\d/.test(left.value);
  const compares = operator !== "in" && operator !== "+" &&
    (isLiteral || ORDERINGS.includes(operator));
  if (left.type === "text" && compares && !isDate) {
    return { ...node, left: { type: "name", name: left.value } };
  }
  return node;
}
