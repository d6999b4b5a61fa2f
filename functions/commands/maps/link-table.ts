/** A table read as causal links: a row says that one factor influences another. */
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { toText } from "../../table/convert.ts";
import { type Grounds, groundsIn } from "../../table/grounds.ts";
import { internerFor } from "../../table/interner.ts";
import { loadColumn } from "../../table/scan.ts";
import { bytesOf, type Column, findColumn, type Table } from "../../table/table.ts";
import type { Context } from "../command.ts";

const ENDS = [["from_label", "cause", "from"], ["to_label", "effect", "to"]] as const;

/** Codes, orders and counts, for each row. */
const BYTES_A_LINK = 96;

export type Links = {
  readonly table: Table;
  readonly ends: readonly [Column, Column];
  /** The factors, which `from` and `to` number. A missing label is -1. */
  readonly labels: readonly string[];
  readonly from: Int32Array;
  readonly to: Int32Array;
};

export function firstColumn(table: Table, ...names: readonly string[]): Column | undefined {
  return names.flatMap((name) => findColumn(table, name) ?? [])[0];
}

export function hasLinks(table: Table): boolean {
  return ENDS.every((names) => firstColumn(table, ...names));
}

export function endsOf(table: Table, what = "The table"): readonly [Column, Column] {
  const [from, to] = ENDS.map((names) => firstColumn(table, ...names));
  if (from === undefined || to === undefined) {
    throw new ProblemError(
      `${what} has no column "${ENDS[from ? 1 : 0][0]}", so it is not links.`,
      {
        mend: "Links have from_label and to_label, cause and effect, or from and to.",
      },
    );
  }
  return [from, to];
}

/** Numbers the values of some columns as texts, so that 7 in one is "7" in another. */
export async function numberTexts(
  columns: readonly Column[],
): Promise<{ codes: Int32Array[]; texts: readonly string[] }> {
  const interner = internerFor("text");
  const codes = [];
  for (const column of columns) {
    codes.push(interner.codesOf(toText(await loadColumn(column)), true));
  }
  return { codes, texts: toText(interner.values()).dictionary };
}

export async function readLinks(table: Table, context: Context, what?: string): Promise<Links> {
  const ends = endsOf(table, what);
  context.reserve(BYTES_A_LINK * table.rows + bytesOf(ends[0]) + bytesOf(ends[1]));
  const { codes: [from, to], texts } = await numberTexts(ends);
  return { table, ends, labels: texts, from, to };
}

/** For a command that passes over the rows that lack a cause or an effect. */
export function tellBroken({ from, to }: Links, context: Context): void {
  const broken = from.reduce((sum, label, row) => sum + Number(label < 0 || to[row] < 0), 0);
  if (broken > 0) {
    const text = `Passed over ${counted(broken, "row")} without a cause or an effect.`;
    context.tell({ level: "warning", text });
  }
}

/** Where there are no sources, each statement is one. */
export function sourceColumn(table: Table): Column | undefined {
  return firstColumn(table, "source_id", "statement_id");
}

/** The doubts about what a search or a count of these links rests on. */
export function groundsOf({ table, ends }: Links, more: readonly Column[] = []): Promise<Grounds> {
  const ids = [sourceColumn(table), findColumn(table, "link_id")];
  return groundsIn([...ends, ...more, ...ids.filter((column) => column !== undefined)]);
}

/** A column takes the place of one with its name, or else comes last. */
export function withColumnsSet(table: Table, given: readonly Column[]): Table {
  const columns = [...table.columns];
  for (const column of given) {
    const old = findColumn(table, column.name);
    if (old === undefined) {
      columns.push(column);
    } else {
      columns[columns.indexOf(old)] = { ...column, name: old.name };
    }
  }
  return { ...table, columns };
}
