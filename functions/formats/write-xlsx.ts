/**
 * A workbook of one sheet, after ECMA-376, streamed: SheetJS would hold every cell in memory. Each
 * cell has a type, and none is a formula, so text that starts with `=` stays text.
 */
import { strToU8, Zip, ZipDeflate } from "fflate";
import { ProblemError } from "../chain/problem.ts";
import { batchesOf, vectorsOf } from "../table/scan.ts";
import type { Table } from "../table/table.ts";
import { inPieces, type Page } from "./page.ts";
import { cellsOf, columnLetters, styledText, STYLES, widthOf } from "./xlsx-cells.ts";

/** What Excel opens. The header takes one row. */
const MOST_ROWS = 1_048_575;
const MOST_COLUMNS = 16_384;
const LONGEST_TEXT = 32_767;

/** A zip archive without extensions counts bytes in 32 bits. */
const MOST_BYTES = 2 ** 32 - 1;
const CELL_BYTES = 80;

const SCHEMAS = "http://schemas.openxmlformats.org";
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const MEDIA = "application/vnd.openxmlformats";
const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';

function relationships(targets: Readonly<Record<string, string>>): string {
  const each = Object.entries(targets).map(([type, target]) =>
    `<Relationship Id="${type}" Type="${RELATIONS}/${type}" Target="${target}"/>`
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${
    each.join("")
  }</Relationships>`;
}

function override(part: string, type: string): string {
  return `<Override PartName="/xl/${part}" ContentType="${MEDIA}-officedocument.spreadsheetml.${type}+xml"/>`;
}

const FIXED_PARTS = {
  "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">` +
    `<Default Extension="rels" ContentType="${MEDIA}-package.relationships+xml"/>` +
    '<Default Extension="xml" ContentType="application/xml"/>' +
    override("workbook.xml", "sheet.main") + override("styles.xml", "styles") +
    override("worksheets/sheet1.xml", "worksheet") + "</Types>",
  "_rels/.rels": relationships({ officeDocument: "xl/workbook.xml" }),
  "xl/workbook.xml": `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}">` +
    "<bookViews><workbookView/></bookViews>" +
    '<sheets><sheet name="Sheet1" sheetId="1" r:id="worksheet"/></sheets></workbook>',
  "xl/_rels/workbook.xml.rels": relationships({
    worksheet: "worksheets/sheet1.xml",
    styles: "styles.xml",
  }),
  "xl/styles.xml": `<styleSheet xmlns="${MAIN}">${STYLES}</styleSheet>`,
};

export async function* writeXlsx(table: Table, page: Page): AsyncGenerator<Uint8Array> {
  await checkFit(table, page);
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, piece) => {
    if (error) {
      throw error;
    }
    ready.push(piece);
  });
  const start = (name: string) => {
    const part = new ZipDeflate(name, { level: 1 });
    // A fixed local time gives the same bytes on any day, in any zone.
    part.mtime = new Date(2000, 0, 1, 12);
    zip.add(part);
    return part;
  };
  for (const [name, text] of Object.entries(FIXED_PARTS)) {
    start(name).push(strToU8(DECLARATION + text), true);
  }
  const sheet = start("xl/worksheets/sheet1.xml");
  let size = 0;
  for await (const piece of sheetOf(table, page)) {
    if ((size += piece.length) > MOST_BYTES) {
      throw tooMuch("4 GB");
    }
    sheet.push(piece);
    yield* ready.splice(0);
  }
  sheet.push(new Uint8Array(), true);
  zip.end();
  yield* ready;
}

function tooMuch(what: string): ProblemError {
  return new ProblemError(`A sheet of a workbook holds ${what} at most.`, {
    mend: "Export CSV or Parquet, or a part of the table.",
  });
}

/** All before the first byte, so that no one is handed half a workbook, or one that Excel cuts. */
async function checkFit({ rows, columns }: Table, { from, to }: Page): Promise<void> {
  if (to - from > MOST_ROWS) {
    throw tooMuch("1,048,575 rows under its header");
  }
  if (columns.length > MOST_COLUMNS) {
    throw tooMuch("16,384 columns");
  }
  const texts = columns.filter(({ type }) => type === "text");
  const stored = texts.flatMap(({ chunks }) => chunks).reduce(
    (sum, { entry }) => sum + (entry?.bytes ?? 0),
    0,
  );
  if ((to - from) * (CELL_BYTES * columns.length + stored / rows) > MOST_BYTES) {
    throw tooMuch("4 GB, or about 50 million cells,");
  }
  for (const column of texts) {
    let start = from;
    for await (const vector of vectorsOf(column, from, to)) {
      const { codes, dictionary } = vector.type === "text" ? vector : { codes: [], dictionary: [] };
      const row = codes.findIndex((code) => code >= 0 && dictionary[code].length > LONGEST_TEXT);
      if (row >= 0) {
        throw new ProblemError(
          `Row ${start + row + 1} of "${column.name}" is longer than the 32,767 characters ` +
            "that a cell of a workbook holds.",
          { mend: "Shorten it with substring, or export CSV or Parquet." },
        );
      }
      start += codes.length;
    }
  }
}

async function* sheetOf({ columns }: Table, { from, to }: Page): AsyncGenerator<Uint8Array> {
  const letters = columns.map((_, index) => columnLetters(index));
  const rowOf = (number: number, cellAt: (column: number) => string) => {
    let cells = "";
    letters.forEach((letter, column) => {
      const cell = cellAt(column);
      cells += cell && `<c r="${letter}${number}"${cell}</c>`;
    });
    return `<row r="${number}">${cells}</row>`;
  };
  const widths = columns.map((column, index) =>
    `<col min="${index + 1}" max="${index + 1}" width="${widthOf(column)}" customWidth="1"/>`
  );
  yield strToU8(
    `${DECLARATION}<worksheet xmlns="${MAIN}">` +
      `<dimension ref="A1:${letters.at(-1) ?? "A"}${to - from + 1}"/>` +
      '<sheetViews><sheetView workbookViewId="0">' +
      '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>' +
      `</sheetView></sheetViews>${widths.length > 0 ? `<cols>${widths.join("")}</cols>` : ""}` +
      `<sheetData>${rowOf(1, (column) => styledText(columns[column].name, "header"))}`,
  );
  for await (const { start, rows, vectors } of batchesOf(columns, to, from)) {
    const cells = vectors.map(cellsOf);
    yield* inPieces(rows, (row) => rowOf(start - from + row + 2, (column) => cells[column](row)));
  }
  yield strToU8("</sheetData></worksheet>");
}
