/** The syntax tree of an expression, and its one canonical text, which is what a key holds. */
import { isIdentifier, quote } from "./scanner.ts";

/** How tightly each operator binds. As in Python, `not` is looser than a comparison. */
export const PRECEDENCE = {
  "or": 1,
  "and": 2,
  "==": 4,
  "!=": 4,
  "<": 4,
  "<=": 4,
  ">": 4,
  ">=": 4,
  "is": 4,
  "is_not": 4,
  "contains": 4,
  "contains_not": 4,
  "in": 4,
  "<<": 5,
  ">>": 5,
  "+": 6,
  "-": 6,
  "*": 7,
  "/": 7,
  "%": 7,
  "**": 9,
} as const;

export const NOT_PRECEDENCE = 3;
export const COMPARISON_PRECEDENCE = 4;
export const NEGATION_PRECEDENCE = 8;

export type Operator = keyof typeof PRECEDENCE;

export type Call = {
  readonly type: "call";
  readonly name: string;
  readonly args: readonly Expression[];
  readonly options: readonly { readonly name: string; readonly value: Expression }[];
};

export type Expression =
  | { readonly type: "number"; readonly value: number; readonly integer: boolean }
  | { readonly type: "text"; readonly value: string }
  | { readonly type: "boolean"; readonly value: boolean }
  | { readonly type: "missing" }
  /** A column or a parameter. */
  | { readonly type: "name"; readonly name: string }
  | { readonly type: "not" | "negate"; readonly operand: Expression }
  | {
    readonly type: "binary";
    readonly operator: Operator;
    readonly left: Expression;
    readonly right: Expression;
  }
  /** `value in (a, b)` */
  | { readonly type: "among"; readonly value: Expression; readonly list: readonly Expression[] }
  | Call
  | {
    readonly type: "cases";
    readonly cases: readonly { readonly when: Expression; readonly then: Expression }[];
    readonly otherwise?: Expression;
  };

/** Words that mean something else where a value is expected, unless they are in backticks. */
export const RESERVED_WORDS: ReadonlySet<string> = new Set(
  ["and", "or", "not", "else", "true", "false", "null"],
);

export function childrenOf(node: Expression): readonly Expression[] {
  switch (node.type) {
    case "not":
    case "negate":
      return [node.operand];
    case "binary":
      return [node.left, node.right];
    case "among":
      return [node.value, ...node.list];
    case "call":
      return [...node.args, ...node.options.map((option) => option.value)];
    case "cases":
      return [
        ...node.cases.flatMap(({ when, then }) => [when, then]),
        ...node.otherwise ? [node.otherwise] : [],
      ];
    default:
      return [];
  }
}

export function namesIn(node: Expression): string[] {
  return node.type === "name" ? [node.name] : childrenOf(node).flatMap(namesIn);
}

export function printName(name: string): string {
  return isIdentifier(name) && !RESERVED_WORDS.has(name.toLowerCase()) ? name : quote(name, "`");
}

export function printExpression(node: Expression): string {
  switch (node.type) {
    case "number": {
      const digits = String(node.value);
      return node.integer || /[.e]/.test(digits) ? digits : `${digits}.0`;
    }
    case "text":
      return quote(node.value);
    case "boolean":
      return String(node.value);
    case "missing":
      return "null";
    case "name":
      return printName(node.name);
    case "not":
      return `not ${within(node.operand, NOT_PRECEDENCE)}`;
    case "negate":
      return `-${within(node.operand, NEGATION_PRECEDENCE)}`;
    case "binary": {
      const level = PRECEDENCE[node.operator];
      const fromLeft = node.operator !== "**" && level !== COMPARISON_PRECEDENCE;
      const left = within(node.left, fromLeft ? level : level + 1);
      return `${left} ${node.operator} ${within(node.right, level + 1)}`;
    }
    case "among":
      return `${within(node.value, COMPARISON_PRECEDENCE + 1)} in (${printList(node.list)})`;
    case "call": {
      const options = node.options.map(({ name, value }) => `${name}=${within(value, 1)}`);
      return `${node.name}(${[...node.args.map((arg) => within(arg, 1)), ...options].join(", ")})`;
    }
    case "cases": {
      const cases = node.cases.map(({ when, then }) => `${within(when, 1)} ~ ${within(then, 1)}`);
      return [...cases, ...node.otherwise ? [`else ${within(node.otherwise, 1)}`] : []].join(", ");
    }
  }
}

function printList(nodes: readonly Expression[]): string {
  return nodes.map((node) => within(node, 1)).join(", ");
}

/** Prints an operand, in brackets if it binds less tightly than its place needs. */
function within(node: Expression, level: number): string {
  const text = printExpression(node);
  return precedenceOf(node) < level ? `(${text})` : text;
}

function precedenceOf(node: Expression): number {
  switch (node.type) {
    case "cases":
      return 0;
    case "not":
      return NOT_PRECEDENCE;
    case "among":
      return COMPARISON_PRECEDENCE;
    case "negate":
      return NEGATION_PRECEDENCE;
    case "binary":
      return PRECEDENCE[node.operator];
    default:
      return Infinity;
  }
}
