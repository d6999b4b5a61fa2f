/** Finds the links, statements and sources in a workbook, or in one table. */
import { counted } from "../../chain/counted.ts";
import { ProblemError } from "../../chain/problem.ts";
import { markOf } from "../../formats/detect.ts";
import { readTable } from "../../formats/read.ts";
import type { Source } from "../../formats/source.ts";
import { MAP_TABLES, type MapTable } from "../../script/map-files.ts";
import { keepRows } from "../../table/rows.ts";
import { findColumn, isBlank, type Table } from "../../table/table.ts";
import type { Context } from "../command.ts";
import { firstColumn, hasLinks, numberTexts } from "./link-table.ts";

export type MapFile = { [Name in MapTable]?: Table };

/** Sheets that were stacked say which they are in one of these, as `load` and `groupify` do. */
const ORIGINS = ["sheet", "group"];

const isNamed = (name: MapTable) => (text: string) => text.trim().toLowerCase() === name;

/** One table holds several, if a column says which each row is from. Else it is one of them. */
export async function partsOf(table: Table, context: Context): Promise<MapFile> {
  const origin = firstColumn(table, ...ORIGINS);
  const file: MapFile = {};
  if (origin !== undefined) {
    const { codes: [codes], texts } = await numberTexts([origin]);
    const others = { ...table, columns: table.columns.filter((column) => column !== origin) };
    for (const name of MAP_TABLES.filter((each) => texts.some(isNamed(each)))) {
      const code = texts.findIndex(isNamed(name));
      const mask = new Uint8Array(table.rows).map((_, row) => Number(codes[row] === code));
      const part = await keepRows(others, mask, context);
      file[name] = { ...part, columns: part.columns.filter((column) => !isBlank(column)) };
    }
  }
  if (Object.keys(file).length > 0) {
    return file;
  }
  if (hasLinks(table)) {
    return { links: table };
  }
  if (firstColumn(table, "text", "statement_id")) {
    return { statements: table };
  }
  if (findColumn(table, "source_id")) {
    return { sources: table };
  }
  throw new ProblemError("This holds no links, statements or sources.", {
    mend: "Name a workbook's sheets so, or give a table from_label and to_label. For any other " +
      "table, use load or download.",
  });
}

async function sheetsOf(name: string, source: Source, context: Context): Promise<string[]> {
  const mark = await markOf(source);
  if (mark !== "xls" && (mark !== "zip" || /\.zip$/i.test(name))) {
    return [];
  }
  const { openWorkbook } = await import("../../formats/workbook.ts");
  return (await openWorkbook(source, context)).sheets.map((sheet) => sheet.name);
}

export async function readMapFile(
  name: string,
  source: Source,
  context: Context,
): Promise<MapFile> {
  const sheets = await sheetsOf(name, source, context);
  const file: MapFile = {};
  for (const part of MAP_TABLES) {
    const sheet = sheets.find(isNamed(part));
    if (sheet === undefined) {
      continue;
    }
    try {
      // Each of the three has a header, though nothing but text may stand below it.
      const { table, messages } = await readTable(name, source, { sheet, header: true }, context);
      messages.forEach((told) => context.tell({ ...told, text: `In "${sheet}": ${told.text}` }));
      file[part] = table;
    } catch (error) {
      if (!(error instanceof ProblemError) || error.problem.message !== "The sheet is empty.") {
        throw error;
      }
    }
  }
  if (Object.keys(file).length > 0) {
    return file;
  }
  const { table, messages } = await readTable(name, source, {}, context);
  messages.forEach(context.tell);
  return partsOf(table, context);
}

export function contentsOf(file: MapFile): string {
  return MAP_TABLES.flatMap((name) => file[name] ? counted(file[name].rows, name.slice(0, -1)) : [])
    .join(", ");
}
