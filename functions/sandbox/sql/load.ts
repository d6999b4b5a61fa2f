/** Puts a query's tables into SQLite: only the columns that it reads. */
import type { ColumnType } from "../../chain/artifacts.ts";
import { ProblemError } from "../../chain/problem.ts";
import { isName, levelsOf, type SqlToken } from "../../script/sql-tokens.ts";
import { batchesOf } from "../../table/scan.ts";
import { type Column, freeName, type Table } from "../../table/table.ts";
import { textOf } from "../../table/value-text.ts";
import type { Vector } from "../../table/vector.ts";
import { type Database, SqlError, type Statement } from "./database.ts";

export type Tables = ReadonlyMap<string, Table>;

const DECLARED: Readonly<Record<ColumnType, string>> = {
  boolean: "integer",
  integer: "integer",
  number: "real",
  text: "text",
  date: "text",
  datetime: "text",
};

const MOST_SQL_COLUMNS = 2_000;
/** One statement for many rows saves most of the cost of each. */
const VALUES_A_STATEMENT = 400;

const quoted = (name: string) => `"${name.replaceAll('"', '""').replaceAll("\0", " ")}"`;
/** SQLite ignores the case of ASCII letters only. */
export const folded = (name: string) => name.replace(/[A-Z]+/g, (run) => run.toLowerCase());

/** A datetime as SQLite's own functions write it, so that the two compare. */
export const sqlMoment = (iso: string) => iso.replace("T", " ").replace("Z", "");

/** Of two columns whose names differ only in case, the later gets a number. */
export function distinctInSql(table: Table, warn: (text: string) => void): Table {
  const taken = new Set<string>();
  const columns = table.columns.map((column) => {
    const free = freeName(folded(column.name), taken);
    const name = column.name + free.slice(column.name.length);
    taken.add(free);
    if (name !== column.name) {
      warn(`SQL ignores the case of names, so the column "${column.name}" is "${name}" here.`);
    }
    return { ...column, name };
  });
  return { ...table, columns };
}

function create(database: Database, name: string, columns: readonly Column[]): void {
  const list = columns.map((column) => `${quoted(column.name)} ${DECLARED[column.type]}`);
  database.execute(`create table ${quoted(name)} (${list.join(", ") || '""'})`);
}

/** SQLite says which columns it will read, when the query is prepared against empty tables. */
export function neededColumns(
  database: Database,
  code: string,
  tokens: readonly SqlToken[],
  tables: Tables,
): Tables {
  const all = levelsOf(tokens).flat();
  const namesIn = (list: readonly SqlToken[]) =>
    list.filter(isName).map(({ text }) => folded(text));
  const offered = new Map([...tables].map(([name, table]) => {
    const columns = narrowed(name, table.columns, new Set(namesIn(all)), all);
    create(database, name, columns);
    return [name, { ...table, columns }];
  }));
  // The columns of USING and NATURAL are read without a word to the authorizer.
  const joined = new Set(
    all.flatMap(({ inside }, index) => all[index - 1]?.key === "using" ? namesIn(inside) : []),
  );
  let needsAll = all.some(({ key }) => key === "natural" || key.startsWith("pragma"));
  const used = new Set<string>();
  database.onUse = (table, column) => {
    needsAll ||= column === undefined;
    used.add(folded(`${table}\0${column}`));
  };
  try {
    Array.from(database.statements(code));
  } catch (error) {
    // A statement may rest on one above it, which has changed something but has not been run.
    if (!(error instanceof SqlError && needsAll)) {
      throw error;
    }
  }
  database.onUse = () => {};
  return new Map([...offered].map(([name, table]) => {
    database.execute(`drop table ${quoted(name)}`);
    const columns = table.columns.filter((column) =>
      needsAll || joined.has(folded(column.name)) || used.has(folded(`${name}\0${column.name}`))
    );
    return [name, { ...table, columns }];
  }));
}

/** A table too wide for SQLite can still be asked for columns by name. */
function narrowed(
  name: string,
  columns: readonly Column[],
  mentioned: ReadonlySet<string>,
  tokens: readonly SqlToken[],
): readonly Column[] {
  if (columns.length <= MOST_SQL_COLUMNS) {
    return columns;
  }
  const asksForAll = tokens.some(({ key }, index) =>
    key === "natural" ||
    (key === "*" && /^(?:select|distinct|all|,|\.)$/.test(tokens[index - 1]?.key))
  );
  if (asksForAll) {
    throw new ProblemError(
      `${name} has ${columns.length} columns, and SQL takes ${MOST_SQL_COLUMNS} at most.`,
      { mend: "Name the columns that you need, in place of *." },
    );
  }
  return columns.filter((column) => mentioned.has(folded(column.name)));
}

type Binder = (statement: number, place: number, row: number) => void;

/** Each distinct text is copied into the engine once; `held` gets what must be freed. */
function binderOf(database: Database, vector: Vector, held: number[]): Binder {
  const { _sqlite3_bind_double: bindNumber, _sqlite3_bind_text: bindText } = database.api;
  if (vector.type !== "text" && DECLARED[vector.type] !== "text") {
    const { values } = vector;
    // SQLite takes NaN for NULL.
    return (statement, place, row) => bindNumber(statement, place, values[row]);
  }
  const keys = vector.type === "text" ? vector.codes : vector.values;
  const copies = new Map<number, { pointer: number; length: number }>();
  const copyOf = (key: number) => {
    const isMissing = vector.type === "text" ? key < 0 : Number.isNaN(key);
    const copy = isMissing ? { pointer: 0, length: 0 } : database.copy(
      vector.type === "text" ? vector.dictionary[key] : sqlMoment(textOf(vector.type, key)),
    );
    held.push(copy.pointer);
    copies.set(key, copy);
    return copy;
  };
  return (statement, place, row) => {
    const { pointer, length } = copies.get(keys[row]) ?? copyOf(keys[row]);
    bindText(statement, place, pointer, length, 0);
  };
}

export async function loadTable(
  database: Database,
  name: string,
  { rows, columns }: Table,
  advance: (rows: number) => void,
): Promise<void> {
  const { api } = database;
  create(database, name, columns);
  const marks = `(${columns.map(() => "?").join(",") || "null"})`;
  const most = Math.ceil(VALUES_A_STATEMENT / Math.max(1, columns.length));

  function insert(binders: readonly Binder[], from: number, to: number, size: number): void {
    const run = (statement: Statement) => {
      for (let start = from; start < to; start += size) {
        let place = 1;
        for (let row = start; row < start + size; row++) {
          for (const bind of binders) {
            bind(statement.pointer, place++, row);
          }
        }
        database.step(statement);
        api._sqlite3_reset(statement.pointer);
      }
    };
    const code = `insert into ${quoted(name)} values ${new Array(size).fill(marks).join(",")}`;
    database.statements(code).forEach(run);
  }

  for await (const batch of batchesOf(columns, rows)) {
    database.work(() => {
      const held: number[] = [];
      const binders = batch.vectors.map((vector) => binderOf(database, vector, held));
      const even = batch.rows - batch.rows % most;
      insert(binders, 0, even, most);
      insert(binders, even, batch.rows, 1);
      held.forEach((pointer) => api._free(pointer));
    });
    advance(batch.rows);
  }
}
