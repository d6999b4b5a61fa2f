/** From batches of fields to a typed table: what every reader of text shares. */
import type { ColumnType } from "../chain/artifacts.ts";
import type { Message } from "../chain/objects.ts";
import type { TypeChoice } from "../script/signature.ts";
import type { DateOrder } from "../table/read-date.ts";
import type { DecimalMark } from "../table/read-number.ts";
import {
  BLOCK_ROWS,
  type Column,
  columnNamed,
  findColumn,
  freeName,
  type Table,
  type Workspace,
} from "../table/table.ts";
import type { FieldBatch } from "./fields.ts";
import { ColumnInference, type Habits } from "./inference.ts";
import { checkShape } from "./limits.ts";

/** With `mayLack`, it is no error that the file has no such column. */
type StatedType = TypeChoice & { readonly mayLack?: boolean };

/** What a user may say of a file. Whatever is left out is detected. */
export type ReadOptions = {
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly header?: boolean;
  readonly skip?: number;
  readonly decimal?: DecimalMark;
  readonly dates?: DateOrder;
  /** What the files beside this one showed, for where its own values leave it open. */
  readonly likely?: Pick<ReadOptions, "decimal" | "dates">;
  readonly types?: readonly StatedType[];
  readonly sheet?: string;
  /** Where a document's statements part: `page`, `paragraph`, `line`, `none`, or a pattern. */
  readonly split?: string;
  /** Which statement keeps the text that the pattern matched, by where it then stands. */
  readonly keep?: "start" | "end";
  /** What a document's rows give as their source. */
  readonly name?: string;
};

export type Reading = {
  readonly table: Table;
  /** What was detected, as the options that would state it. */
  readonly found: readonly string[];
  readonly messages: readonly Message[];
  /** Its rows are the statements of a document. */
  readonly isDocument?: true;
};

export type Records = {
  /** One pass over the file. */
  batches(): AsyncIterable<FieldBatch> | Iterable<FieldBatch>;
  /** The names as the file has them; a pass may add more. */
  readonly names: readonly string[];
  readonly habits: Habits;
  readonly size: number;
};

export async function assemble(
  records: Records,
  types: readonly StatedType[] = [],
  workspace: Workspace,
): Promise<Reading> {
  const inferences: ColumnInference[] = [];
  const columns: (Column | undefined)[] = [];
  let names: string[] = [];
  let rows = 0;

  function widen(width: number): void {
    checkShape(rows, width);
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
      checkShape(rows, batch.width);
      workspace.progress(Math.min(1, done / records.size));
    }
    for (const [index, inference] of inferences.entries()) {
      columns[index] ??= await inference.finish(names[index]);
    }
  } while (columns.includes(undefined));

  const table = { rows, columns: columns.filter((column) => column !== undefined) };
  checkStatedColumns(table, types);
  const messages = [
    ...renamings(records.names, names),
    ...inferences.flatMap((inference, index) => inference.messages(names[index])),
  ];
  return { table, messages, found: [...new Set(inferences.flatMap(({ found }) => found ?? []))] };
}

export function checkStatedColumns(table: Table, types: readonly StatedType[] = []): void {
  for (const { column, mayLack } of types) {
    if (column !== undefined && !mayLack) {
      columnNamed(table, column);
    }
  }
}

export function renamings(given: readonly string[], names: readonly string[]): Message[] {
  const renamed = names.filter((name, index) => (given[index]?.trim() || name) !== name);
  const text = `Columns with the same name were told apart: ${renamed.slice(0, 10).join(", ")}.`;
  return renamed.length > 0 ? [{ level: "info", text }] : [];
}

export function statedType(types: readonly TypeChoice[], name: string): ColumnType | undefined {
  const table = { rows: 0, columns: [{ name, type: "text", chunks: [] }] } as const;
  const named = types.findLast(({ column }) => column !== undefined && findColumn(table, column));
  return (named ?? types.findLast(({ column }) => column === undefined))?.type;
}

/** A column without a name is `column_3`; the second of one name is `name_2`. */
export function distinctNames(given: readonly string[], width: number): string[] {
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
