import {
  type Call,
  childrenOf,
  COMPARISON_PRECEDENCE,
  type Expression,
  NEGATION_PRECEDENCE,
  NOT_PRECEDENCE,
  type Operator,
  PRECEDENCE,
  RESERVED_WORDS,
} from "./expression.ts";
import { IDENTIFIER, Scanner, SyntaxProblem } from "./scanner.ts";

const DEEPEST_NESTING = 200;

const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?![\p{L}\p{N}_.])/iuy;
const DATE = /\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?Z?)?(?![\p{L}\p{N}_.])/uy;
const SINGLE_EQUALS = /=(?!=)/y;

/** Each way to write an operator. Longer spellings stand before those that they start with. */
const SYMBOLS: readonly (readonly [string, Operator])[] = [
  ["**", "**"],
  ["^", "**"],
  ["==", "=="],
  ["!=", "!="],
  ["<>", "!="],
  ["<=", "<="],
  [">=", ">="],
  ["<<", "<<"],
  [">>", ">>"],
  ["<", "<"],
  [">", ">"],
  ["&&", "and"],
  ["||", "or"],
  ["+", "+"],
  ["-", "-"],
  ["*", "*"],
  ["/", "/"],
  ["%", "%"],
];

export const WORD_OPERATORS: readonly (readonly [string, Operator])[] = [
  ["is not", "is_not"],
  ["is_not", "is_not"],
  ["is", "is"],
  ["does not contain", "contains_not"],
  ["contains_not", "contains_not"],
  ["contains", "contains"],
  ["and", "and"],
  ["or", "or"],
  ["more", ">"],
  ["less", "<"],
  ["in", "in"],
];

/** In a condition a single `=` compares; among assignments it starts the next one. */
export type Setting = "condition" | "assignment";

export function readExpression(scanner: Scanner, setting: Setting): Expression {
  const start = scanner.skip();
  const node = new Parser(scanner, setting).cases();
  if (isDeeperThan(node, DEEPEST_NESTING)) {
    throw tooDeep(start);
  }
  return node;
}

/** Parses a text that is one whole expression, such as an action's argument. */
export function parseExpression(text: string): Expression {
  const scanner = new Scanner(text);
  const node = readExpression(scanner, "condition");
  if (!scanner.atEnd()) {
    scanner.expected("an operator");
  }
  return node;
}

/** Takes `name =`, as it starts an assignment or an option, and returns the name. */
export function readTarget(scanner: Scanner): string | undefined {
  return scanner.attempt(() => {
    const name = scanner.quoted() ?? scanner.match(IDENTIFIER);
    return name !== undefined && scanner.match(SINGLE_EQUALS) ? name : undefined;
  });
}

function isDeeperThan(node: Expression, depth: number): boolean {
  return depth === 0 || childrenOf(node).some((child) => isDeeperThan(child, depth - 1));
}

function tooDeep(offset: number): SyntaxProblem {
  const message = `This expression is more than ${DEEPEST_NESTING} operations deep.`;
  return new SyntaxProblem(offset, message, "Calculate it in several steps.");
}

class Parser {
  private readonly scanner: Scanner;
  private readonly setting: Setting;
  private depth = 0;

  constructor(scanner: Scanner, setting: Setting) {
    this.scanner = scanner;
    this.setting = setting;
  }

  /** `a ~ x, b ~ y, else z`, or a plain expression. */
  cases(): Expression {
    const { scanner } = this;
    const first = this.operation(0);
    if (!scanner.symbol("~")) {
      return first;
    }
    const cases = [{ when: first, then: this.operation(0) }];
    while (scanner.attempt(() => scanner.symbol(",") && !this.atNextAssignment())) {
      if (scanner.sees(() => scanner.keyword("else"))) {
        break;
      }
      const when = this.operation(0);
      if (!scanner.symbol("~")) {
        scanner.expected("~ and the value for this condition");
      }
      cases.push({ when, then: this.operation(0) });
    }
    const otherwise = scanner.keyword("else") ? this.operation(0) : undefined;
    return { type: "cases", cases, otherwise };
  }

  private atNextAssignment(): boolean {
    const { scanner } = this;
    return scanner.atEnd() ||
      (this.setting === "assignment" && scanner.sees(() => readTarget(scanner)));
  }

  /** Reads operators that bind at least as tightly as `level`. */
  private operation(level: number): Expression {
    const { scanner } = this;
    if (++this.depth > DEEPEST_NESTING * 2) {
      throw tooDeep(scanner.offset);
    }
    let left = this.operand();
    // The right side of the last comparison: `1 < x < 5` means `1 < x and x < 5`.
    let compared: Expression | undefined;
    while (true) {
      const start = scanner.offset;
      const negated = scanner.attempt(() =>
        scanner.keyword("not") && scanner.sees(() => scanner.keyword("in"))
      );
      const operator = this.operator();
      if (operator === undefined || PRECEDENCE[operator] < level) {
        scanner.offset = start;
        this.depth--;
        return left;
      }
      const isComparison = PRECEDENCE[operator] === COMPARISON_PRECEDENCE;
      const chained = isComparison ? compared : undefined;
      const applied = this.apply(operator, chained ?? left);
      const node: Expression = negated ? { type: "not", operand: applied } : applied;
      left = chained ? { type: "binary", operator: "and", left, right: node } : node;
      compared = isComparison && applied.type === "binary" ? applied.right : undefined;
    }
  }

  private apply(operator: Operator, left: Expression): Expression {
    if (operator === "in" && this.scanner.symbol("(")) {
      return { type: "among", value: left, list: this.list(() => this.operation(0)) };
    }
    const level = operator === "**" ? NEGATION_PRECEDENCE : PRECEDENCE[operator] + 1;
    return { type: "binary", operator, left, right: this.operation(level) };
  }

  private operator(): Operator | undefined {
    const { scanner } = this;
    const symbol = SYMBOLS.find(([spelling]) => scanner.symbol(spelling));
    if (symbol !== undefined || this.atNextAssignment()) {
      return symbol?.[1];
    }
    if (this.setting === "condition" && scanner.symbol("=")) {
      return "is";
    }
    return WORD_OPERATORS.find(([spelling]) => scanner.keyword(spelling))?.[1];
  }

  private operand(): Expression {
    const { scanner } = this;
    if (scanner.keyword("not") || scanner.symbol("!")) {
      return { type: "not", operand: this.operation(NOT_PRECEDENCE) };
    }
    if (scanner.symbol("-")) {
      return { type: "negate", operand: this.operation(NEGATION_PRECEDENCE) };
    }
    if (scanner.symbol("+")) {
      return this.operation(NEGATION_PRECEDENCE);
    }
    if (scanner.symbol("(")) {
      const inner = this.cases();
      return scanner.symbol(")") ? inner : scanner.expected("a closing )");
    }
    const isBacktick = scanner.text[scanner.skip()] === "`";
    const text = scanner.quoted() ?? scanner.match(DATE);
    if (text !== undefined) {
      return isBacktick ? { type: "name", name: text } : { type: "text", value: text };
    }
    return this.number() ?? this.word();
  }

  private number(): Expression | undefined {
    const start = this.scanner.skip();
    const digits = this.scanner.match(NUMBER);
    if (digits === undefined) {
      return undefined;
    }
    const value = Number(digits);
    if (!Number.isFinite(value)) {
      throw new SyntaxProblem(start, `${digits} is too large for a number.`);
    }
    return { type: "number", value, integer: /^\d+$/.test(digits) && Number.isSafeInteger(value) };
  }

  private word(): Expression {
    const { scanner } = this;
    const start = scanner.skip();
    const name = scanner.match(IDENTIFIER);
    const lower = name?.toLowerCase() ?? "";
    if (lower === "true" || lower === "false") {
      return { type: "boolean", value: lower === "true" };
    }
    if (lower === "null") {
      return { type: "missing" };
    }
    if (name === undefined || RESERVED_WORDS.has(lower)) {
      scanner.offset = start;
      return scanner.expected("a value");
    }
    return scanner.symbol("(") ? this.call(lower) : { type: "name", name };
  }

  private call(name: string): Call {
    const { scanner } = this;
    const items = this.list(() => ({ name: readTarget(scanner), value: this.operation(0) }));
    return {
      type: "call",
      name,
      args: items.filter((item) => item.name === undefined).map((item) => item.value),
      options: items.flatMap(({ name, value }) =>
        name === undefined ? [] : [{ name: name.toLowerCase(), value }]
      ),
    };
  }

  /** Reads items up to and including the closing bracket. */
  private list<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.scanner.symbol(")")) {
      if (items.length > 0 && !this.scanner.symbol(",")) {
        this.scanner.expected("a comma or a closing )");
      }
      items.push(read());
    }
    return items;
  }
}
