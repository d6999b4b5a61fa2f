/** The workflow text of what is chosen in a table's header. Names and values are always quoted right. */
import type { PageColumn, PlainValue } from "../../functions/chain/page.ts";
import { printName } from "../../functions/script/expression.ts";
import { isIdentifier, quote } from "../../functions/script/scanner.ts";
import { isNumeric } from "./value-text.ts";
import type { View } from "./view.ts";

export type Test = { readonly label: string; readonly operator: string; readonly isBare?: true };

const MISSING_TESTS: readonly Test[] = [
  { label: "is missing", operator: "is null", isBare: true },
  { label: "is not missing", operator: "is not null", isBare: true },
];

export function testsFor(column: PageColumn): readonly Test[] {
  const ordering = isNumeric(column)
    ? { ">": "is more than", ">=": "is at least", "<": "is less than", "<=": "is at most" }
    : { ">=": "is on or after", "<": "is before" };
  const labels = {
    ...column.type === "text" && { "contains": "contains", "contains_not": "does not contain" },
    ...column.type !== "text" && column.type !== "boolean" && ordering,
    "==": "is exactly",
    "!=": "is not",
  };
  const tests = Object.entries(labels).map(([operator, label]) => ({ label, operator }));
  return [...tests, ...MISSING_TESTS];
}

function literalOf(column: PageColumn, text: string): string {
  if (isNumeric(column)) {
    if (text.trim() === "" || !Number.isFinite(Number(text))) {
      throw new Error(`"${text}" is not a number. Write it as 1234.5.`);
    }
    return String(Number(text));
  }
  return column.type === "boolean" ? String(text === "true") : quote(text);
}

export function conditionOf(column: PageColumn, test: Omit<Test, "label">, text = ""): string {
  const start = `${printName(column.name)} ${test.operator}`;
  return test.isBare ? start : `${start} ${literalOf(column, text)}`;
}

export function conditionFor(column: PageColumn, value: PlainValue): string {
  return value === null
    ? conditionOf(column, MISSING_TESTS[0])
    : conditionOf(column, { operator: "==" }, String(value));
}

export function narrowed(view: View, condition: string): View {
  return { ...view, conditions: [...new Set([...view.conditions, condition])] };
}

export function sorted(view: View, column: PageColumn, isDown: boolean): View {
  const name = isIdentifier(column.name) ? column.name : quote(column.name);
  return { ...view, sort: { column, isDown, line: `${isDown ? "sortdown" : "sort"} ${name}` } };
}
