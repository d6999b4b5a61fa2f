import math from "../table/portable-math.cts";
import { arithmetic } from "./arithmetic.ts";
import type { RowFunction } from "./definition.ts";
import { mapped, noValue, numeric } from "./term.ts";

const { cos, exp, ln, log10, log2, sin, tan } = math;

function ofNumber(
  name: string,
  type: "integer" | "number" | "same",
  apply: (value: number) => number,
  help: string,
): RowFunction {
  return {
    takes: "number",
    help,
    build([operand]) {
      const term = numeric(operand, name);
      const kept = term.type === "integer" ? "integer" : "number";
      return mapped(type === "same" ? kept : type, [term], apply, noValue(name));
    },
  };
}

/** Moves the decimal point in the number as it is written, which multiplying would not. */
function shift(value: number, places: number): number {
  const [digits, exponent = "0"] = String(value).split("e");
  return Number(`${digits}e${Number(exponent) + places}`);
}

/** Half away from zero, judged on the digits that a user sees: 1.005 rounds to 1.01. */
export function round(value: number, given: number): number {
  const places = Math.trunc(given);
  const size = Math.abs(value);
  const scaled = places === 0 ? size : shift(size, places);
  if (!(scaled < 2 ** 52)) {
    return value;
  }
  return Math.sign(value) *
    (places === 0 ? Math.round(scaled) : shift(Math.round(scaled), -places));
}

export const MATH_FUNCTIONS: Readonly<Record<string, RowFunction>> = {
  abs: ofNumber("abs", "same", Math.abs, "The number without its sign."),
  sign: ofNumber("sign", "integer", Math.sign, "-1, 0 or 1."),
  floor: ofNumber("floor", "integer", Math.floor, "Rounds down."),
  ceil: ofNumber("ceil", "integer", Math.ceil, "Rounds up."),
  sqrt: ofNumber("sqrt", "number", Math.sqrt, "The square root."),
  exp: ofNumber("exp", "number", exp, "e to this power."),
  log: ofNumber("log", "number", ln, "The natural logarithm."),
  log10: ofNumber("log10", "number", log10, "The logarithm to base 10."),
  log2: ofNumber("log2", "number", log2, "The logarithm to base 2."),
  sin: ofNumber("sin", "number", sin, "The sine of an angle in radians."),
  cos: ofNumber("cos", "number", cos, "The cosine of an angle in radians."),
  tan: ofNumber("tan", "number", tan, "The tangent of an angle in radians."),
  pow: {
    takes: "base, exponent",
    help: "The same as `base ** exponent`.",
    build: ([base, exponent]) => arithmetic("**", base, exponent),
  },
  round: {
    takes: "number, [places]",
    help: "Rounds half away from zero.",
    build([operand, places]) {
      const term = numeric(operand, "round");
      if (places === undefined) {
        return mapped("integer", [term], (value) => round(value, 0));
      }
      const type = term.type === "integer" ? "integer" : "number";
      return mapped(type, [term, numeric(places, "round")], round);
    },
  },
};
