import { DAY, FIRST_DAY, LAST_DAY } from "../table/calendar.ts";
import { isTemporal } from "../table/convert.ts";
import math from "../table/portable-math.cts";
import { lift } from "./lift.ts";
import {
  converted,
  type Doubt,
  type Loop,
  looped,
  mapped,
  misfit,
  noValue,
  numeric,
  type Operand,
  type Term,
} from "./term.ts";

const { pow } = math;

export type Arithmetic = "+" | "-" | "*" | "/" | "%" | "**" | "<<" | ">>";

const BY_ZERO = { code: "division-by-zero", message: "Divided by zero." };

/** A loop each, because one loop that called a function would box every number. */
const LOOPS: Readonly<Record<"+" | "-" | "*" | "/", Loop>> = {
  "+": (out, left, right) => {
    for (let row = 0; row < out.length; row++) out[row] = left[row] + right[row];
  },
  "-": (out, left, right) => {
    for (let row = 0; row < out.length; row++) out[row] = left[row] - right[row];
  },
  "*": (out, left, right) => {
    for (let row = 0; row < out.length; row++) out[row] = left[row] * right[row];
  },
  "/": (out, left, right) => {
    for (let row = 0; row < out.length; row++) out[row] = left[row] / right[row];
  },
};

/** `Math.pow` differs in its last bit between hosts, so the power comes from a library. */
const FUNCTIONS: Readonly<
  Record<"%" | "**" | "<<" | ">>", (one: number, other: number) => number>
> = {
  "%": (value, divisor) => {
    const rest = value % divisor;
    return rest !== 0 && rest < 0 !== divisor < 0 ? rest + divisor : rest;
  },
  "**": pow,
  "<<": (value, places) => value * pow(2, places),
  ">>": (value, places) => Math.floor(value / pow(2, places)),
};

export function arithmetic(operator: Arithmetic, left: Operand, right: Operand): Term {
  if (operator === "+" || operator === "-") {
    const special = dateArithmetic(operator, left, right) ?? joinedText(operator, left, right);
    if (special !== undefined) {
      return special;
    }
  }
  const terms = [numeric(left, operator), numeric(right, operator)] as const;
  const isWhole = operator !== "/" && terms.every((term) => term.type === "integer");
  const type = isWhole ? "integer" : "number";
  const otherwise = noValue(operator);
  const divides = operator === "/" || operator === "%";
  const doubt: Doubt = (_, divisor) => divides && divisor === 0 ? BY_ZERO : otherwise();
  if (operator === "+" || operator === "-" || operator === "*" || operator === "/") {
    return looped(type, terms, LOOPS[operator], doubt);
  }
  return mapped(type, terms, FUNCTIONS[operator], doubt);
}

function joinedText(operator: "+" | "-", left: Operand, right: Operand): Term | undefined {
  const isText = (operand: Operand) => operand.type === "text" && operand.fixed !== null;
  if (operator === "-" || !(isText(left) || isText(right))) {
    return undefined;
  }
  if (left.type !== right.type && left.fixed !== null && right.fixed !== null) {
    const mend = "Join text and numbers with union(a, b), or add them after as_numeric().";
    throw misfit(isText(left) ? left : right, "the other side of + is not", mend);
  }
  return lift("text", [left, right], (one, other) => `${one}${other}`);
}

/** A difference of dates is in days, and so is what is added to one. */
function dateArithmetic(operator: "+" | "-", left: Operand, right: Operand): Term | undefined {
  const isDated = (operand: Operand) =>
    isTemporal(operand.type) || /^\d{4}-\d\d-\d\d/.test(String(operand.fixed));
  if (!isDated(left) && !isDated(right)) {
    return undefined;
  }
  if (operator === "-" && isDated(left) && isDated(right)) {
    const hasTime = (term: Term) => term.type === "datetime" || String(term.fixed).includes(":");
    const moments = [converted(left, "datetime"), converted(right, "datetime")] as const;
    const type = hasTime(left) || hasTime(right) ? "number" : "integer";
    return mapped(type, moments, (later, earlier) => (later - earlier) / DAY);
  }
  const [date, shift] = isDated(left) || operator === "-" ? [left, right] : [right, left];
  if (!isDated(date) || (date.type === "text" && shift.type === "text")) {
    return undefined;
  }
  const days = numeric(shift, `${operator} on a date`);
  const sign = operator === "+" ? 1 : -1;
  const hasTime = date.type === "datetime" || String(date.fixed).includes(":");
  const type = hasTime || days.type === "number" ? "datetime" : "date";
  const unit = type === "date" ? 1 : DAY;
  const move = (start: number, count: number) => {
    const moved = start + Math.round(sign * count * unit);
    return moved >= FIRST_DAY * unit && moved < (LAST_DAY + 1) * unit ? moved : NaN;
  };
  return mapped(type, [converted(date, type), days], move, noValue("The date"));
}
