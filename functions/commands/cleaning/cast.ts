import { type Caveat, COLUMN_TYPES, type ColumnType } from "../../chain/artifacts.ts";
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { DAY } from "../../table/calendar.ts";
import { overlay, unite } from "../../table/caveats.ts";
import {
  convert,
  isNumber,
  isTemporal,
  type Notation,
  readAs,
  TYPE_PHRASES,
  unparsable,
} from "../../table/convert.ts";
import { notationOf } from "../../table/notation.ts";
import { DATE_ORDERS } from "../../table/read-date.ts";
import { isCode, isMissingMark } from "../../table/read-number.ts";
import { vectorsOf } from "../../table/scan.ts";
import { type Column, columnNamed, isBlank } from "../../table/table.ts";
import { textOf } from "../../table/value-text.ts";
import { lengthOf, type NumericType, scalarAt, type Vector } from "../../table/vector.ts";
import { ColumnWriter } from "../../table/writer.ts";
import { type Context, defineCommand, gives } from "../command.ts";
import { shown } from "./values.ts";

/** With a caveat if the column can be read two ways. */
async function notationFor(
  column: Column,
  type: NumericType,
  given: Notation,
): Promise<{ notation: Notation; doubt?: Caveat }> {
  const { notation, open } = await notationOf(vectorsOf(column), type, given);
  if (open === undefined) {
    return { notation };
  }
  const message = `${column.name} was read ${open.guess}, but ${shown("text", open.example)} can ` +
    `be read two ways. For the other, give ${isTemporal(type) ? "dates=dmy" : "decimal=comma"}.`;
  return { notation, doubt: { code: "ambiguous", message } };
}

const lossy = (message: string) => [{ code: "lossy", message }];

/** Most losses have no example in their message, so that a million values share one caveat. */
const LOSSES = {
  time: lossy("The time of day was cut off."),
  fraction: lossy("The fraction was cut off."),
  amount: lossy("A number other than 0 and 1 was taken as true."),
  code: lossy("A code was read as a number, and lost its plus sign, leading zeros or last digits."),
};

/** What a value lost on the way, if anything. */
function lossOf(from: Vector, to: Vector, row: number, notation: Notation): Caveat[] | undefined {
  const before = scalarAt(from, row);
  const after = scalarAt(to, row);
  if (before === null || typeof after !== "number" || from.type === "date") {
    return undefined;
  }
  if (to.type === "date") {
    const moment = typeof before !== "string"
      ? before
      : before.includes(":")
      ? readAs(before, "datetime", notation)
      : after * DAY;
    return moment === after * DAY ? undefined : LOSSES.time;
  }
  if (typeof before === "string") {
    return isNumber(to.type) && isCode(before.trim()) ? LOSSES.code : undefined;
  }
  return before === after ? undefined : to.type === "boolean" ? LOSSES.amount : LOSSES.fraction;
}

/** Values too large to be whole numbers are missing, as text that is none would be. */
function withinRange(vector: Vector): Vector {
  if (vector.type !== "number") {
    return vector;
  }
  const caveats = new Map<number, readonly Caveat[]>();
  const values = vector.values.map((value, row) => {
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) {
      caveats.set(row, [unparsable(textOf("number", value), "integer")]);
      return NaN;
    }
    return value;
  });
  return { type: "number", values, caveats: overlay(vector.caveats, caveats) };
}

async function castColumn(
  column: Column,
  type: ColumnType,
  given: Notation,
  context: Context,
): Promise<Column> {
  const { name } = column;
  const isText = column.type === "text";
  const isOtherKind = !isText && type !== "text" && isTemporal(column.type) !== isTemporal(type);
  if (isOtherKind && !isBlank(column)) {
    const message = `${name} is ${TYPE_PHRASES[column.type]}, which has no one meaning as ` +
      `${TYPE_PHRASES[type]}.`;
    const mend = "Work it out with calculate, or cast it into text first.";
    throw new ProblemError(message, { mend, subject: name });
  }
  const { notation, doubt } = isText && type !== "text"
    ? await notationFor(column, type, given)
    : { notation: given, doubt: undefined };
  const writer = new ColumnWriter(type, context);
  let [unread, altered] = [0, 0];
  for await (const from of vectorsOf(column)) {
    const to = convert(type === "integer" ? withinRange(from) : from, type, notation);
    const losses = new Map<number, readonly Caveat[]>();
    for (let row = 0; row < lengthOf(from) && type !== "text"; row++) {
      const loss = lossOf(from, to, row, notation);
      if (loss !== undefined) {
        losses.set(row, loss);
      } else if (scalarAt(to, row) === null) {
        unread += Number(!isMissingMark(String(scalarAt(from, row) ?? "").trim()));
      }
    }
    altered += losses.size;
    await writer.push({ ...to, caveats: overlay(to.caveats, losses) });
  }
  const warnings = [
    doubt?.message,
    unread > 0 && `Could not read ${counted(unread, "value")} of ${name} as ${TYPE_PHRASES[type]}.`,
    altered > 0 && `${counted(altered, "value")} of ${name} lost something on the way.`,
  ];
  warnings.forEach((text) => text && context.tell({ level: "warning", text }));
  return { ...await writer.finish(name), caveats: unite(column.caveats, doubt && [doubt]) };
}

export const cast = defineCommand({
  name: "cast",
  version: 1,
  parameters: {
    types: {
      type: "columnTypes",
      optional: true,
      help: "`column:type`, with commas between them; a type alone is for every other column.",
    },
    columns: { type: "columns", optional: true, help: "The columns to change." },
    type: { type: "choice", choices: COLUMN_TYPES, optional: true, help: "Their new type." },
    decimal: {
      type: "choice",
      choices: ["point", "comma"],
      optional: true,
      help: "The decimal mark in text; else the one that reads more of the column.",
    },
    dates: {
      type: "choice",
      choices: DATE_ORDERS,
      optional: true,
      help: "The order of day and month in text; else the one that reads more of the column.",
    },
  },
  forms: ["{types}", "{columns} into {type}"],
  formTitles: { "{columns} into {type}": "One type", "{types}": "A type for each column" },
  takesInput: true,
  gives: "table",
  writes: "current",
  help: {
    summary: "Changes the type of columns.",
    details: "A value that cannot be read becomes missing, with a caveat. One that loses " +
      "something, such as a fraction, leading zeros or a time of day, has a caveat too.",
    example: 'load "seattle-weather.csv"\ncast temp_max temp_min into integer\ncast date:text',
  },
  async run({ types, columns: names = [], type = "text", decimal, dates }, context) {
    const table = await context.table();
    const choices = types ?? names.map((column) => ({ column, type }));
    const rest = choices.findLast(({ column }) => column === undefined)?.type;
    const wanted = new Map(
      choices.flatMap(({ column, type }) =>
        column === undefined ? [] : [[columnNamed(table, column), type]]
      ),
    );
    const given = { decimal: decimal && (decimal === "comma" ? "," : "."), dates } as const;
    const columns: Column[] = [];
    for (const column of table.columns) {
      const into = wanted.get(column) ?? rest ?? column.type;
      columns.push(into === column.type ? column : await castColumn(column, into, given, context));
      context.progress(columns.length / table.columns.length);
    }
    return gives({ ...table, columns });
  },
});
