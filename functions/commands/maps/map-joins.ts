/** Gives each statement the columns of its source, and each link those of its statement. */
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { groundsIn, restingOn } from "../../table/grounds.ts";
import { takeRows } from "../../table/rows.ts";
import { bytesOf, type Column, findColumn, type Table } from "../../table/table.ts";
import type { Context } from "../command.ts";
import { numberTexts } from "./link-table.ts";
import type { MapFile } from "./map-file.ts";

type Part = { readonly name: string; readonly table: Table };

const MOST_COMBINATIONS = 1_000_000;

/** The columns that `right` can add. Links and statements may well both name their source. */
function addedColumns(left: Part, right: Part, context: Context): Column[] {
  const taken = right.table.columns.filter(({ name }) => findColumn(left.table, name));
  const lost = taken.filter(({ name }) => !/^(?:source|statement)_id$/i.test(name));
  if (lost.length > 0) {
    const text = `The ${left.name} keep their own ${lost.map(({ name }) => name).join(", ")}: ` +
      `those of the ${right.name} are left out.`;
    context.tell({ level: "warning", text });
  }
  return right.table.columns.filter((column) => !taken.includes(column));
}

async function combined(left: Part, right: Part, key: string, context: Context): Promise<Table> {
  const rows = left.table.rows * right.table.rows;
  const cause = `The ${left.name} and ${right.name} do not both have ${key}`;
  if (rows > MOST_COMBINATIONS) {
    throw new ProblemError(`${cause}, and have ${counted(rows, "combination")}.`, {
      mend: `Give both a column ${key}.`,
    });
  }
  if (right.table.rows > 1) {
    context.tell({ level: "warning", text: `${cause}, so each is combined with each.` });
  }
  const places = Int32Array.from({ length: rows }, (_, row) => row);
  const added = { ...right.table, columns: addedColumns(left, right, context) };
  const kept = await takeRows(left.table, places.map((row) => row / added.rows), context);
  const brought = await takeRows(added, places.map((row) => row % added.rows), context);
  return { ...kept, columns: [...kept.columns, ...brought.columns] };
}

/** A left join that adds no rows. Ids are compared as texts, since each sheet has its own types. */
async function joined(left: Part, right: Part, key: string, context: Context): Promise<Table> {
  const [ours, theirs] = [left, right].map(({ table }) => findColumn(table, key));
  if (ours === undefined || theirs === undefined) {
    return right.table.rows === 0 ? left.table : combined(left, right, key, context);
  }
  context.reserve(8 * (left.table.rows + right.table.rows) + bytesOf(ours) + bytesOf(theirs));
  const { codes: [wanted, offered], texts } = await numberTexts([ours, theirs]);
  const rowOf = new Int32Array(texts.length).fill(-1);
  const repeats = offered.filter((code, row) => {
    const isRepeat = rowOf[code] >= 0;
    rowOf[code] = isRepeat ? rowOf[code] : row;
    return isRepeat;
  });
  const rows = wanted.map((code) => rowOf[code] ?? -1);
  const unmatched = rows.filter((row) => row < 0).length;
  if (repeats.length > 0) {
    const text = `The ${right.name} repeat a ${key} in ${counted(repeats.length, "row")}, such ` +
      `as "${texts[repeats[0]]}". The ${left.name} get the first row with each.`;
    context.tell({ level: "warning", text });
  }
  if (unmatched > 0) {
    const text = `In ${counted(unmatched, "row")} of the ${left.name}, the ${key} is not among ` +
      `the ${right.name}.`;
    context.tell({ level: "warning", text });
  }
  const added = { ...right.table, columns: addedColumns(left, right, context) };
  const grounds = await groundsIn([ours]);
  const brought = (await takeRows(added, rows, context)).columns
    .map((column) => restingOn(column, grounds));
  return { ...left.table, columns: [...left.table.columns, ...brought] };
}

export async function withJoins(file: MapFile, context: Context): Promise<MapFile> {
  const part = (name: string, table?: Table) => table && { name, table };
  const join = async (left: Part | undefined, right: Part | undefined, key: string) =>
    left && right ? await joined(left, right, key, context) : left?.table;
  const sources = part("sources", file.sources);
  const statements = await join(part("statements", file.statements), sources, "source_id");
  const links = part("links", file.links);
  const has = (key: string) =>
    file.links !== undefined && findColumn(file.links, key) !== undefined;
  // Links that name their source, but no statement, need not be combined with every statement.
  const isDirect = has("source_id") && !(statements && has("statement_id"));
  return {
    links: isDirect
      ? await join(links, sources, "source_id")
      : await join(links, part("statements", statements), "statement_id"),
    statements,
    sources: file.sources,
  };
}
