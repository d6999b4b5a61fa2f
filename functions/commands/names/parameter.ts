import { COLUMN_TYPES, type ColumnType } from "../../chain/artifacts.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Literal } from "../../script/signature.ts";
import { readAs, TYPE_PHRASES } from "../../table/convert.ts";
import { readMoment } from "../../table/read-date.ts";
import { isCode, readBoolean, readNumber } from "../../table/read-number.ts";
import { plainAt } from "../../table/value-text.ts";
import { constant } from "../../table/vector.ts";
import { defineCommand } from "../command.ts";

/** The type that a value has by the way it is written. */
export function typeOfLiteral({ text, bare }: Literal): ColumnType {
  if (!bare || isCode(text)) {
    return "text";
  }
  if (!Number.isNaN(readBoolean(text))) {
    return "boolean";
  }
  if (Number.isFinite(readNumber(text))) {
    return /^[+-]?\d+$/.test(text) ? "integer" : "number";
  }
  const moment = readMoment(text);
  return moment === undefined ? "text" : moment.hasTime ? "datetime" : "date";
}

export const parameter = defineCommand({
  name: "parameter",
  version: 1,
  parameters: {
    name: { type: "newName", help: "The name by which the cells below use it." },
    value: { type: "literal", help: "A number, a date, `true`, `false`, or text." },
    type: {
      type: "choice",
      choices: COLUMN_TYPES,
      optional: true,
      help: "Its type, if not the one that the value shows.",
    },
  },
  forms: ["{name} = {value}"],
  takesInput: false,
  gives: "value",
  writes: "name",
  help: {
    summary: "Names a single value, which `--set` can change for one run.",
    example: 'parameter least = 5\nload "seattle-weather.csv"\nfilter precipitation > least',
  },
  run({ name, value: literal, type = typeOfLiteral(literal) }) {
    const scalar = type === "text" ? literal.text : readAs(literal.text, type);
    if (typeof scalar === "number" && !Number.isFinite(scalar)) {
      throw new ProblemError(`${name} is ${TYPE_PHRASES[type]}, but "${literal.text}" is not.`, {
        subject: literal.text,
      });
    }
    const value = plainAt(constant(type, scalar, 1), 0);
    return Promise.resolve({ main: { kind: "value", v: 1, type, value } });
  },
});
