/** Single values: from a cell's text into a column, and from a column into a message. */
import type { ColumnType } from "../../chain/artifacts.ts";
import type { PlainValue } from "../../chain/page.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Literal } from "../../script/signature.ts";
import { DAY } from "../../table/calendar.ts";
import { readAs, TYPE_PHRASES } from "../../table/convert.ts";
import type { Column } from "../../table/table.ts";
import { textOf } from "../../table/value-text.ts";
import type { Scalar } from "../../table/vector.ts";
import type { Context } from "../command.ts";

const LONGEST_SHOWN = 60;

/** The value as a column of this type would hold it; nothing if it could not, without loss. */
export function scalarOf(value: PlainValue, type: ColumnType): Scalar | undefined {
  if (value === null || type === "text") {
    return value === null ? null : String(value);
  }
  const read = readAs(String(value), type);
  const isCut = type === "date" && read * DAY !== readAs(String(value), "datetime");
  return Number.isNaN(read) || isCut ? undefined : read;
}

export function requireScalar(value: PlainValue, { name, type }: Omit<Column, "chunks">): Scalar {
  const scalar = scalarOf(value, type);
  if (scalar === undefined) {
    const message = `${shown("text", String(value))} is not ${TYPE_PHRASES[type]}, as ${name} is.`;
    throw new ProblemError(message, {
      mend: "To change a column's type, use cast.",
      subject: name,
    });
  }
  return scalar;
}

/** What an option says: its text, or the value of the parameter that it names. */
export function valueOf({ text, bare }: Literal, context: Context): string | null {
  const parameter = bare && context.parameters.get(text);
  if (!parameter) {
    return text;
  }
  return parameter.value === null ? null : textOf(parameter.type, parameter.value);
}

export function abridged(text: string, longest = LONGEST_SHOWN): string {
  return text.length > longest ? `${text.slice(0, longest).toWellFormed()}…` : text;
}

export function shown(type: ColumnType, value: Scalar): string {
  if (value === null) {
    return "missing";
  }
  return typeof value === "string" ? `"${abridged(value)}"` : textOf(type, value);
}

/** "a", "a and b", "a, b and c" */
export function listed(words: readonly string[]): string {
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} and ${words.at(-1)}`;
}
