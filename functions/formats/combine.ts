/** Several files or sheets as one table, each row with the name of the one that it came from. */
import { counted } from "../chain/counted.ts";
import type { Message } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import type { TypeChoice } from "../script/signature.ts";
import { toText } from "../table/convert.ts";
import { DATE_ORDERS } from "../table/read-date.ts";
import { isMissingMark } from "../table/read-number.ts";
import { vectorsOf } from "../table/scan.ts";
import { stackTables, typeHolding } from "../table/stack.ts";
import {
  BLOCK_ROWS,
  type Column,
  findColumn,
  freeName,
  isBlank,
  type Table,
  type Workspace,
} from "../table/table.ts";
import { constant } from "../table/vector.ts";
import { writeColumn } from "../table/writer.ts";
import { checkStatedColumns, type Reading, type ReadOptions } from "./assemble.ts";
import { checkShape } from "./limits.ts";
import { markOption } from "./notations.ts";
import { STATEMENT_ID, statementIds } from "./statements.ts";

export type Part = {
  readonly name: string;
  read(options: ReadOptions): Promise<Reading>;
};

export async function combine(
  parts: readonly Part[],
  label: string,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  // A column that `types=` names need only be in one of the parts.
  const lenient = options.types?.map((choice) => ({ ...choice, mayLack: true }));
  const readings: Reading[] = [];
  for (const part of parts) {
    readings.push(await readPart(part, { ...options, types: lenient }));
  }
  const likely = habitsShownBy(readings);
  const markedTypes = await typesOfMarks(readings.map(({ table }) => table));
  const reread = (index: number, more: readonly TypeChoice[] = []) => {
    const types = [...lenient ?? [], ...markedTypes[index], ...more];
    return readPart(parts[index], { ...options, likely, types });
  };
  for (const index of parts.keys()) {
    if (markedTypes[index].length > 0 || (likely !== undefined && isOpen(readings[index]))) {
      readings[index] = await reread(index);
    }
  }
  // Where a column is text in one part, 1.50 in another must stay as it was written.
  const mixed = mixedColumns(readings.map(({ table }) => table));
  for (const index of parts.keys()) {
    const types = readings[index].table.columns
      .filter((column) => mixed.has(column.name) && column.type !== "text")
      .map(({ name }) => ({ column: name, type: "text" as const }));
    if (types.length > 0) {
      readings[index] = await reread(index, types);
    }
  }

  const names = new Set(readings.flatMap(({ table }) => table.columns.map(({ name }) => name)));
  checkShape(readings.reduce((sum, { table }) => sum + table.rows, 0), names.size);
  const given = readings.filter(({ isDocument }) => !isDocument).map(({ table }) => table);
  const isTaken = given.some((table) => table.columns.some(({ name }) => name === label));
  const origin = isTaken ? freeName(label, names) : label;
  const stacked = await stackTables(readings.map(({ table }) => without(table, origin)), workspace);
  const origins = await writeColumn(
    { name: origin, type: "text" },
    originsOf(parts, readings),
    workspace,
  );
  const columns = [...stacked.columns];
  const place = readings[0].table.columns.findIndex(({ name }) => name === origin);
  columns.splice(place < 0 ? columns.length : place, 0, origins);
  // Statements are numbered through all the documents, so that each number names one.
  const isRenumbered = readings.some(({ isDocument }) => isDocument) &&
    !given.some((table) => findColumn(table, STATEMENT_ID));
  const table = {
    ...stacked,
    columns: columns.map((column) =>
      isRenumbered && column.name === STATEMENT_ID ? statementIds(stacked.rows) : column
    ),
  };
  checkStatedColumns(table, options.types);
  // Among many files, a warning must not be lost at the end of a list that is cut short.
  const told = readings.flatMap((reading, index) => toldOf(parts[index].name, reading))
    .sort((one, other) => Number(other.level === "warning") - Number(one.level === "warning"));
  return { table, found: [], messages: [...differences(parts, readings, mixed, origin), ...told] };
}

async function readPart({ name, read }: Part, options: ReadOptions): Promise<Reading> {
  try {
    return await read(options);
  } catch (error) {
    if (!(error instanceof ProblemError) || error.constructor !== ProblemError) {
      throw error;
    }
    const { message, mend, subject = name } = error.problem;
    throw new ProblemError(`In "${name}": ${message}`, { mend, subject });
  }
}

function isOpen({ table }: Reading): boolean {
  return table.columns.some(({ caveats }) => caveats?.some(({ code }) => code === "ambiguous"));
}

/** How the parts that leave no doubt write numbers and dates, where they agree. */
function habitsShownBy(readings: readonly Reading[]): ReadOptions["likely"] {
  const found = new Set(readings.flatMap((reading) => isOpen(reading) ? [] : reading.found));
  const orders = DATE_ORDERS.filter((order) => found.has(`dates=${order}`));
  const dates = orders.length === 1 ? orders[0] : undefined;
  const decimal = found.has(markOption(",")) ? "," : undefined;
  return dates || decimal ? { dates, decimal } : undefined;
}

/** For each table, its columns that hold only marks such as NA, with the type that the others give. */
async function typesOfMarks(tables: readonly Table[]): Promise<TypeChoice[][]> {
  const byName = Map.groupBy(tables.flatMap(({ columns }) => columns), ({ name }) => name);
  const types = new Map<Column, TypeChoice>();
  for (const [name, columns] of byName) {
    const typed = columns.filter((column) => column.type !== "text" && !isBlank(column));
    const texts = columns.filter((column) => column.type === "text" && !isBlank(column));
    if (typed.length > 0 && await holdOnlyMarks(texts)) {
      texts.forEach((column) => types.set(column, { column: name, type: typeHolding(typed) }));
    }
  }
  return tables.map(({ columns }) => columns.flatMap((column) => types.get(column) ?? []));
}

async function holdOnlyMarks(columns: readonly Column[]): Promise<boolean> {
  for (const column of columns) {
    for await (const vector of vectorsOf(column)) {
      if (!toText(vector).dictionary.every(isMissingMark)) {
        return false;
      }
    }
  }
  return true;
}

function without(table: Table, name: string): Table {
  return { ...table, columns: table.columns.filter((column) => column.name !== name) };
}

/** The columns that only text can hold, though some part has them as another type. */
function mixedColumns(tables: readonly Table[]): Set<string> {
  const isMixed = (columns: Column[]) =>
    typeHolding(columns) === "text" &&
    columns.some((each) => each.type !== "text" && !isBlank(each));
  const byName = Map.groupBy(tables.flatMap(({ columns }) => columns), ({ name }) => name);
  return new Set([...byName].filter(([, columns]) => isMixed(columns)).map(([name]) => name));
}

function* originsOf(parts: readonly Part[], readings: readonly Reading[]) {
  for (const [index, { table }] of readings.entries()) {
    for (let start = 0; start < table.rows; start += BLOCK_ROWS) {
      yield constant("text", parts[index].name, Math.min(BLOCK_ROWS, table.rows - start));
    }
  }
}

function toldOf(name: string, { table, found, messages }: Reading): Message[] {
  const how = found.length > 0 ? `, with ${found.join(" ")}` : "";
  return [{ level: "info" as const, text: `${counted(table.rows, "row")}${how}.` }, ...messages]
    .map((message) => ({ ...message, text: `In "${name}": ${message.text}` }));
}

function differences(
  parts: readonly Part[],
  readings: readonly Reading[],
  mixed: ReadonlySet<string>,
  origin: string,
): Message[] {
  const listed = (names: Iterable<string>) =>
    [...names].slice(0, 10).map((name) => `"${name}"`).join(", ");
  const namesOf = ({ table }: Reading) =>
    new Set(without(table, origin).columns.map(({ name }) => name));
  const all = new Set(readings.flatMap((reading) => [...namesOf(reading)]));
  const texts = readings.flatMap((reading, index) => {
    const lacking = all.difference(namesOf(reading));
    const text = `"${parts[index].name}" lacks ${listed(lacking)}, so its rows are missing there.`;
    return lacking.size > 0 ? [text] : [];
  });
  if (mixed.size > 0) {
    texts.unshift(`Read as text, since their types differ from one to another: ${listed(mixed)}.`);
  }
  return texts.map((text) => ({ level: "warning", text }));
}
