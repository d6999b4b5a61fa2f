/** Columns to and from the plain values that the languages have. */
import type { ColumnType } from "../chain/artifacts.ts";
import { ProblemError } from "../chain/problem.ts";
import { dayOf } from "../table/calendar.ts";
import { readMoment } from "../table/read-date.ts";
import { vectorsOf } from "../table/scan.ts";
import { type Column, freeName, MOST_COLUMNS, type Table, type Workspace } from "../table/table.ts";
import { plainAt, textOf } from "../table/value-text.ts";
import { lengthOf, textVector, type Vector } from "../table/vector.ts";
import { writeColumn } from "../table/writer.ts";

export type Plain = null | boolean | number | string;

export type PlainColumn = {
  readonly name: string;
  /** Going in, its type. Coming out, the type to give it if its values allow. */
  readonly type?: ColumnType;
  readonly values: readonly Plain[];
};

export type PlainTable = { readonly rows: number; readonly columns: readonly PlainColumn[] };

const ISO_MOMENT = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?$/;

export async function plainTable(table: Table): Promise<PlainTable> {
  const columns: PlainColumn[] = [];
  for (const column of table.columns) {
    const values: Plain[] = [];
    for await (const vector of vectorsOf(column)) {
      for (let row = 0; row < lengthOf(vector); row++) {
        values.push(plainAt(vector, row));
      }
    }
    columns.push({ name: column.name, type: column.type, values });
  }
  return { rows: table.rows, columns };
}

function momentsOf(texts: readonly Plain[], hint?: ColumnType): Vector | undefined {
  const values = new Float64Array(texts.length).fill(NaN);
  let hasTime = hint === "datetime";
  for (const [row, text] of texts.entries()) {
    if (row > 0 && text === texts[row - 1]) {
      values[row] = values[row - 1];
    } else if (typeof text === "string") {
      const moment = ISO_MOMENT.test(text) ? readMoment(text) : undefined;
      if (moment === undefined) {
        return undefined;
      }
      values[row] = moment.value;
      hasTime ||= moment.hasTime;
    }
  }
  return hasTime ? { type: "datetime", values } : { type: "date", values: values.map(dayOf) };
}

function numbersOf(plain: readonly Plain[], sort: string, hint?: ColumnType): Vector {
  const values = new Float64Array(plain.length);
  let areWhole = true;
  let areFlags = true;
  for (let row = 0; row < plain.length; row++) {
    const value = Number(plain[row] ?? NaN);
    values[row] = Number.isFinite(value) ? value : NaN;
    if (Number.isFinite(value)) {
      areWhole &&= Number.isSafeInteger(value);
      areFlags &&= value === 0 || value === 1;
    }
  }
  if (sort === "boolean" || (hint === "boolean" && areFlags)) {
    return { type: "boolean", values };
  }
  return { type: areWhole && hint !== "number" ? "integer" : "number", values };
}

/** The values under the narrowest type that holds them all: text, if there is no other. */
export function vectorFrom(
  { name, type, values }: PlainColumn,
  warn: (text: string) => void,
): Vector {
  const sorts = new Set<string>();
  values.forEach((value) => value !== null && sorts.add(typeof value));
  const [sort] = sorts;
  if (sort === undefined && type !== undefined && type !== "text") {
    return { type, values: new Float64Array(values.length).fill(NaN) };
  }
  if (sorts.size === 1 && sort !== "string") {
    return numbersOf(values, sort, type);
  }
  if (sorts.size > 1) {
    warn(`The column "${name}" has values of several types, so it is text.`);
  }
  const moments = sorts.size === 1 && type !== "text" ? momentsOf(values, type) : undefined;
  return moments ?? textVector(values.map((value) => {
    if (typeof value === "string" || value === null) {
      return value?.toWellFormed() ?? null;
    }
    return textOf(typeof value === "boolean" ? "boolean" : "number", Number(value));
  }));
}

export async function tableFrom(
  plain: PlainTable,
  workspace: Workspace,
  warn: (text: string) => void,
): Promise<Table> {
  if (plain.columns.length > MOST_COLUMNS) {
    throw new ProblemError(
      `This table would have ${plain.columns.length} columns, and ${MOST_COLUMNS} is the most.`,
    );
  }
  const columns: Column[] = [];
  const taken = new Set<string>();
  for (const column of plain.columns) {
    const name = freeName(column.name.toWellFormed() || "column", taken);
    taken.add(name);
    const vector = vectorFrom(column, warn);
    columns.push(await writeColumn({ name, type: vector.type }, [vector], workspace));
  }
  return { rows: plain.rows, columns };
}
