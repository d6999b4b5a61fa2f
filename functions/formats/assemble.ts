/** From batches of fields to a typed table: what every reader of text shares. */
import type { ColumnType } from "../chain/artifacts.ts";
import type { Message } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import type { TypeChoice } from "../script/signature.ts";
import type { DateOrder } from "../table/read-date.ts";
import type { DecimalMark } from "../table/read-number.ts";
import {
  BLOCK_ROWS,
  type Column,
  columnNamed,
  findColumn,
  freeName,
  MOST_COLUMNS,
  MOST_ROWS,
  type Table,
  type Workspace,
} from "../table/table.ts";
import type { FieldBatch } from "./fields.ts";
import { ColumnInference, type Habits } from "./inference.ts";

/** What a user may say of a file. Whatever is left out is detected. */
export type ReadOptions = {
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly header?: boolean;
  readonly skip?: number;
  readonly decimal?: DecimalMark;
  readonly dates?: DateOrder;
  readonly types?: readonly TypeChoice[];
};

export type Reading = {
  readonly table: Table;
  /** What was detected, as the options that would state it. */
  readonly found: readonly string[];
  readonly messages: readonly Message[];
};

export type Records = {
  /** One pass over the file. */
  batches(): AsyncIterable<FieldBatch>;
  /** The names as the file has them; a pass may add more. */
  readonly names: readonly string[];
  readonly habits: Habits;
  readonly size: number;
};

export async function assemble(
  records: Records,
  types: readonly TypeChoice[] = [],
  workspace: Workspace,
): Promise<Reading> {
  const inferences: ColumnInference[] = [];
  const columns: (Column | undefined)[] = [];
  let names: string[] = [];
  let rows = 0;

  function widen(width: number): void {
    if (width > MOST_COLUMNS) {
      throw new ProblemError(`The file has more than ${MOST_COLUMNS} columns.`);
    }
    names = distinctNames(records.names, width);
    for (const name of names.slice(inferences.length)) {
      const inference = new ColumnInference(records.habits, statedType(types, name), workspace);
      inference.skip(rows);
      inferences.push(inference);
    }
  }

  widen(records.names.length);
  do {
    rows = 0;
    let done = 0;
    for await (const batch of records.batches()) {
      if (batch.width > inferences.length) {
        widen(batch.width);
      }
      if (done === 0 && batch.size > 0) {
        const expected = batch.rows * Math.max(1, records.size / batch.size);
        workspace.reserve(8 * batch.width * Math.min(BLOCK_ROWS, expected));
      }
      for (const [index, inference] of inferences.entries()) {
        if (columns[index] === undefined) {
          await inference.push(batch.column(index), batch.placeOf);
        }
      }
      rows += batch.rows;
      done += batch.size;
      if (rows > MOST_ROWS) {
        throw new ProblemError(`The file has more than ${MOST_ROWS} rows.`);
      }
      workspace.progress(Math.min(1, done / records.size));
    }
    for (const [index, inference] of inferences.entries()) {
      columns[index] ??= await inference.finish(names[index]);
    }
  } while (columns.includes(undefined));

  const table = { rows, columns: columns.filter((column) => column !== undefined) };
  for (const { column } of types) {
    if (column !== undefined) {
      columnNamed(table, column);
    }
  }
  const renamed = names.filter((name, index) => (records.names[index]?.trim() || name) !== name);
  const messages = inferences.flatMap((inference, index) => inference.messages(names[index]));
  if (renamed.length > 0) {
    const text = `Columns with the same name were told apart: ${renamed.slice(0, 10).join(", ")}.`;
    messages.unshift({ level: "info", text });
  }
  return { table, messages, found: [...new Set(inferences.flatMap(({ found }) => found ?? []))] };
}

function statedType(types: readonly TypeChoice[], name: string): ColumnType | undefined {
  const table = { rows: 0, columns: [{ name, type: "text", chunks: [] }] } as const;
  const named = types.findLast(({ column }) => column !== undefined && findColumn(table, column));
  return (named ?? types.findLast(({ column }) => column === undefined))?.type;
}

/** A column without a name is `column_3`; the second of one name is `name_2`. */
function distinctNames(given: readonly string[], width: number): string[] {
  const wanted = Array.from({ length: width }, (_, index) => given[index]?.trim() ?? "");
  const taken = new Set(wanted);
  const used = new Set<string>();
  return wanted.map((name, index) => {
    const isFirst = name !== "" && !used.has(name);
    const distinct = isFirst ? name : freeName(name || `column_${index + 1}`, taken);
    used.add(distinct);
    taken.add(distinct);
    return distinct;
  });
}
