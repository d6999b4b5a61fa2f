/** Runs SQL on tables and values, in a database that holds nothing else. */
import type { ColumnType, ValueArtifact } from "../../chain/artifacts.ts";
import { canonical } from "../../chain/canonical.ts";
import { codePlace } from "../../chain/code-place.ts";
import type { Hash } from "../../chain/hash.ts";
import { placeAt, ProblemError } from "../../chain/problem.ts";
import { suggest } from "../../chain/suggest.ts";
import { tokensOf } from "../../script/sql-tokens.ts";
import type { Plain, PlainTable } from "../columns.ts";
import { excess, type Limits } from "../limits.ts";
import type { Sandbox } from "../sandbox.ts";
import { Database, SqlError, type Statement, STORAGE } from "./database.ts";
import { addFunctions } from "./functions.ts";
import { distinctInSql, loadTable, neededColumns, sqlMoment, type Tables } from "./load.ts";
import { refuseUnsoundCasts, warningsOnDates } from "./pitfalls.ts";
import { hintsFor } from "./types.ts";

export type SqlParameter = Pick<ValueArtifact, "type" | "value"> | Uint8Array;

export type Query = {
  readonly code: string;
  readonly tables: Tables;
  readonly parameters: ReadonlyMap<string, SqlParameter>;
  readonly seed: Hash;
  progress(fraction: number): void;
  warn(text: string): void;
};

type Answer = { name: string; values: Plain[]; hasReals: boolean; hasCodes: boolean }[];

/** The rows of the last statement that gives any columns, and the columns that were read. */
export async function runQuery(
  query: Query,
  sandbox: Sandbox,
): Promise<{ table?: PlainTable; read: Tables }> {
  const { code, parameters, warn } = query;
  const { tokens } = tokensOf(code);
  const tables = new Map([...query.tables].map(([name, one]) => [name, distinctInSql(one, warn)]));
  const database = await Database.open(sandbox);
  addFunctions(database, query.seed);
  let answer: Answer | undefined;
  let read: Tables;
  try {
    read = database.work(() => neededColumns(database, code, tokens, tables));
    refuseUnsoundCasts(tokens);
    warningsOnDates(tokens, read).forEach(warn);
    const total = [...read.values()].reduce((sum, { rows }) => sum + rows, 0);
    let loaded = 0;
    for (const [name, table] of read) {
      await loadTable(
        database,
        name,
        table,
        (rows) => query.progress((loaded += rows) / total / 2),
      );
    }
    database.work(() => {
      for (const statement of database.statements(code)) {
        bind(database, statement, parameters);
        answer = answerOf(database, statement, sandbox.limits, warn) ?? answer;
      }
    });
  } catch (error) {
    throw error instanceof SqlError ? problemOf(error, code, tables) : error;
  }
  const types = new Map<string, ColumnType>();
  parameters.forEach((one, name) =>
    "type" in one && one.type !== "json" && types.set(name, one.type)
  );
  const hintOf = hintsFor(code, read, types);
  const columns = answer?.map(({ name, values, hasReals, hasCodes }) => ({
    // SQLite tells a subquery's columns of one name apart as a, a:1, a:2.
    name: answer?.some((other) => other.name === name.replace(/:\d+$/, ""))
      ? name.replace(/:\d+$/, "")
      : name,
    type: hasCodes ? "text" : hasReals ? "number" : hintOf(name),
    values: hasCodes ? values.map((value) => value === null ? null : String(value)) : values,
  } as const));
  return { read, table: columns && { rows: columns[0].values.length, columns } };
}

function bind(database: Database, statement: Statement, parameters: Query["parameters"]): void {
  const { api } = database;
  const { pointer } = statement;
  for (let place = 1; place <= api._sqlite3_bind_parameter_count(pointer); place++) {
    const mark = api.UTF8ToString(api._sqlite3_bind_parameter_name(pointer, place)) || "?";
    const given = parameters.get(mark.slice(1));
    if (given === undefined) {
      throw new SqlError(`${mark} has no value: write a parameter as :name`, statement.offset);
    }
    if (given instanceof Uint8Array) {
      api._sqlite3_bind_blob(pointer, place, database.copy(given).pointer, given.length, 0);
    } else if (given.type === "number" && given.value !== null) {
      api._sqlite3_bind_double(pointer, place, Number(given.value));
    } else if (typeof given.value === "number" || typeof given.value === "boolean") {
      const whole = Number(given.value);
      api._sqlite3_bind_int64(pointer, place, whole | 0, Math.floor(whole / 2 ** 32));
    } else if (given.value !== null) {
      const text = typeof given.value === "string" ? given.value : canonical(given.value);
      const copy = database.copy(given.type === "datetime" ? sqlMoment(text) : text);
      api._sqlite3_bind_text(pointer, place, copy.pointer, copy.length, 0);
    }
  }
}

function answerOf(
  database: Database,
  statement: Statement,
  limits: Limits,
  warn: Query["warn"],
): Answer | undefined {
  const { api } = database;
  const { pointer } = statement;
  const answer: Answer = Array.from({ length: api._sqlite3_column_count(pointer) }, (_, index) => ({
    name: api.UTF8ToString(api._sqlite3_column_name(pointer, index)),
    values: [],
    hasReals: false,
    hasCodes: false,
  }));
  let bytes = 0;
  const textAt = (index: number) => {
    const start = api._sqlite3_column_text(pointer, index);
    const length = api._sqlite3_column_bytes(pointer, index);
    bytes += length;
    return bytes > limits.outputBytes ? "" : database.textAt(start, length);
  };
  while (database.step(statement)) {
    for (let index = 0; index < answer.length; index++) {
      const column = answer[index];
      const storage = api._sqlite3_column_type(pointer, index);
      if (storage === STORAGE.blob) {
        throw new SqlError(
          `the column "${column.name}" holds bytes: use hex(), or cast it as text`,
          statement.offset,
        );
      }
      if (storage === STORAGE.null || storage === STORAGE.text) {
        column.values.push(storage === STORAGE.text ? textAt(index) : null);
        continue;
      }
      const number = api._sqlite3_column_double(pointer, index);
      const isCode = storage === STORAGE.integer && !Number.isSafeInteger(number);
      column.hasReals ||= storage === STORAGE.real;
      column.hasCodes ||= isCode;
      column.values.push(isCode ? textAt(index) : number);
    }
    bytes += 8 * answer.length;
    if (bytes > limits.outputBytes) {
      throw excess("output", limits);
    }
  }
  for (const { name } of answer.filter(({ hasCodes }) => hasCodes)) {
    warn(`The column "${name}" has integers past 2^53, so it is text.`);
  }
  return answer.length > 0 ? answer : undefined;
}

function problemOf({ message, offset }: SqlError, code: string, tables: Tables): ProblemError {
  const start = offset === undefined
    ? undefined
    : offset + Math.max(0, code.slice(offset).search(/\S/));
  const place = start === undefined ? undefined : placeAt(code, start);
  const at = place && codePlace(code, place.line, place.column);
  if (/not authorized|authorization denied/.test(message)) {
    const mend = "A query sees the tables stored above it, and no other database or file.";
    return new ProblemError("ATTACH, VACUUM, extensions and most PRAGMAs are refused.", {
      mend,
      at,
    });
  }
  const column = /^no such column: "?(?:\w+\.)?([^"]+)/.exec(message)?.[1];
  if (column === undefined) {
    return new ProblemError(`SQL: ${message}.`, { at });
  }
  const names = [...tables.values()].flatMap((table) => table.columns.map(({ name }) => name));
  const mend = message.includes("single-quotes")
    ? "Text goes in single quotes; double quotes name a column."
    : suggest(column, names, "columns");
  return new ProblemError(`There is no column "${column}".`, { mend, at });
}
