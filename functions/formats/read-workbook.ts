/** Reads the sheets of a workbook, with the same eye for titles and headers as for CSV. */
import { utils, type WorkSheet } from "@e965/xlsx";
import { counted } from "../chain/counted.ts";
import type { Message } from "../chain/objects.ts";
import { ProblemError } from "../chain/problem.ts";
import { printWord } from "../script/argument-syntax.ts";
import type { Workspace } from "../table/table.ts";
import { totalsRemarks } from "./advice.ts";
import { assemble, type Reading, type ReadOptions } from "./assemble.ts";
import { combine } from "./combine.ts";
import { type Heading, headingOf, headingRemarks, SAMPLE_ROWS } from "./csv-layout.ts";
import { type FieldBatch, ONLY_TEXT } from "./fields.ts";
import { habitsOf } from "./habits.ts";
import type { Habits } from "./inference.ts";
import { CellReader, faultOf, type SheetRow } from "./sheet-cells.ts";
import type { Source } from "./source.ts";
import { stageOf } from "./stage.ts";
import { DONE, openWorkbook, sheetNamed, type Workbook } from "./workbook.ts";

/** No sheet can have this name. */
const EVERY_SHEET = "*";
const BATCH_ROWS = 8192;

/** The rows that hold something, and the columns from `left` up to `right` that do. */
type Grid = {
  readonly rows: readonly { readonly line: number; readonly cells: SheetRow }[];
  readonly left: number;
  readonly right: number;
};

export async function readWorkbook(
  source: Source,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  const book = await openWorkbook(source, workspace);
  const readerOf = (name: string, sheet = book.open(name), from = DONE.parsed, to = 1) => {
    workspace.progress(from);
    return (chosen: ReadOptions) => readSheet(book, sheet, chosen, stageOf(workspace, from, to));
  };
  if (options.sheet !== undefined && options.sheet !== EVERY_SHEET) {
    const name = sheetNamed(book, options.sheet);
    return withSheet(name, await readerOf(name)(options));
  }
  const filled: string[] = [];
  for (const { name } of book.sheets.filter(({ isHidden }) => !isHidden)) {
    const sheet = book.open(name);
    if (gridOf(sheet, 0).rows.length === 0) {
      continue;
    }
    if (options.sheet === undefined) {
      const reading = withSheet(name, await readerOf(name, sheet)(options));
      // So small a table is more likely a cover than the data.
      const isSlight = reading.table.rows < 2 || reading.table.columns.length < 2;
      const left = otherSheets(book, [name], isSlight ? "warning" : "info");
      return { ...reading, messages: [...left, ...reading.messages] };
    }
    filled.push(name);
  }
  if (filled.length === 0) {
    throw new ProblemError("The workbook has no visible sheet with anything on it.");
  }
  const doneAt = (count: number) => DONE.unpacked + (1 - DONE.unpacked) * count / filled.length;
  const parts = filled.map((name, index) => ({
    name,
    read: (chosen: ReadOptions) =>
      readerOf(name, book.open(name), doneAt(index + DONE.parsed), doneAt(index + 1))(chosen),
  }));
  const reading = await combine(parts, "sheet", options, workspace);
  const left = otherSheets(book, filled, "info");
  return { ...reading, messages: [...left, ...reading.messages] };
}

function withSheet(name: string, reading: Reading): Reading {
  return { ...reading, found: [`sheet=${printWord(name)}`, ...reading.found] };
}

function otherSheets(
  { sheets }: Workbook,
  read: readonly string[],
  level: Message["level"],
): Message[] {
  const others = sheets.filter(({ name }) => !read.includes(name))
    .map(({ name, isHidden }) => `"${name}"${isHidden ? " (hidden)" : ""}`);
  const text = `Sheets that were not read: ${others.slice(0, 20).join(", ")}. ` +
    "Choose one with sheet=NAME, or stack the visible ones with sheet=*.";
  return others.length === 0 ? [] : [{ level, text }];
}

function gridOf(sheet: WorkSheet, skip: number): Grid {
  const rows: Grid["rows"][number][] = [];
  let left = Infinity;
  let right = 0;
  const isFilled = (cell: SheetRow[number]) =>
    cell !== undefined && (cell.t === "z" ? cell.f !== undefined : cell.v !== "");
  // The size that a sheet states is often wrong, so its cells are looked at.
  sheet["!data"]?.forEach((cells: SheetRow, index: number) => {
    const first = index < skip ? -1 : cells.findIndex(isFilled);
    if (first >= 0) {
      rows.push({ line: index + 1, cells });
      left = Math.min(left, first);
      right = Math.max(right, cells.findLastIndex(isFilled) + 1);
    }
  });
  return { rows, left, right };
}

async function readSheet(
  book: Workbook,
  sheet: WorkSheet,
  options: ReadOptions,
  workspace: Workspace,
): Promise<Reading> {
  const decimal = book.isUntyped ? "." : options.decimal ?? ".";
  // `dates=` can only be meant for dates that were typed as text.
  const textMark = book.isUntyped ? 0 : options.dates === undefined ? ONLY_TEXT : 1;
  const reader = new CellReader({ isFrom1904: book.isFrom1904, decimal, textMark });
  const textsOf = (cells: SheetRow, { left, right }: Grid) =>
    Array.from({ length: right - left }, (_, index) => reader.textOf(cells[left + index]));

  const whole = gridOf(sheet, options.skip ?? 0);
  if (whole.rows.length === 0) {
    throw new ProblemError(
      options.skip ? `The sheet ends by row ${options.skip}.` : "The sheet is empty.",
    );
  }
  const sample = whole.rows.slice(0, SAMPLE_ROWS)
    .map(({ line, cells }) => ({ line, fields: textsOf(cells, whole).map((text) => text.trim()) }));
  const heading = headingOf(sample, options.skip ?? 0, options);
  // A title may stand further left than its table.
  const grid = gridOf(sheet, heading.skip);
  const [first] = grid.rows;
  const header = options.header ?? (heading.header || isNamedInText(first.cells, grid, book));
  const rows = grid.rows.slice(Number(header));
  const names = textsOf(first.cells, grid).map((name) => header ? name : "");

  function* batches(): Generator<FieldBatch> {
    for (let start = 0; start < rows.length; start += BATCH_ROWS) {
      const some = rows.slice(start, start + BATCH_ROWS);
      const cells = some.map((row) => row.cells);
      yield {
        rows: some.length,
        width: names.length,
        size: some.length,
        placeOf: (row) => `row ${some[row].line}`,
        column: (index) => reader.fieldsOf(cells, grid.left + index),
      };
    }
  }

  const guessed = habitsOf(heading.values, options, false);
  const habits: Habits = book.isUntyped
    ? guessed
    : { ...guessed, decimal: { choice: decimal, basis: "stated" } };
  const records = { batches, names, habits, size: rows.length };
  const { table, found, messages } = await assemble(records, options.types, workspace);
  return {
    table,
    found: [`header=${header}`, ...heading.skip > 0 ? [`skip=${heading.skip}`] : [], ...found],
    messages: [
      ...remarks(sheet, grid, { ...heading, header }, options),
      ...messages,
      ...await totalsRemarks(table),
    ],
  };
}

/** `2023` or `1` as text, over a column of numbers, is a name: the cell's type says so. */
function isNamedInText(cells: SheetRow, { left, right }: Grid, book: Workbook): boolean {
  return !book.isUntyped && cells.slice(left, right).every((cell) => cell?.t !== "n");
}

function remarks(sheet: WorkSheet, grid: Grid, heading: Heading, options: ReadOptions): Message[] {
  const messages = headingRemarks(heading, options, "row");
  const { rows } = grid;
  const blanks = rows[rows.length - 1].line - rows[0].line + 1 - rows.length;
  if (blanks > 0) {
    messages.push({ level: "info", text: `Skipped ${counted(blanks, "blank row")}.` });
  }
  let faults = 0;
  let example = "";
  for (const { line, cells } of rows) {
    cells.forEach((cell, column) => {
      const fault = faultOf(cell);
      faults += Number(fault !== undefined);
      example ||= fault ? `${utils.encode_cell({ r: line - 1, c: column })}, holds ${fault}` : "";
    });
  }
  if (faults > 0) {
    const text = `${counted(faults, "cell")} became missing, with a caveat. The first, ${example}.`;
    messages.push({ level: "warning", text });
  }
  const merged = sheet["!merges"]?.filter(({ e: end }) => end.r + 1 >= rows[0].line) ?? [];
  if (merged.length > 0) {
    const text = `Merged cells, such as ${utils.encode_range(merged[0])}, ` +
      "have their value in the first cell; the others are missing.";
    messages.push({ level: "warning", text });
  }
  return messages;
}
