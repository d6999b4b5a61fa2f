/** A table for people to read in a terminal. */
import { counted } from "../../functions/chain/counted.ts";
import { splitScopes } from "../../functions/table/caveats.ts";
import { isNumber } from "../../functions/table/convert.ts";
import { caveatsIn } from "../../functions/table/doubts.ts";
import { loadColumns } from "../../functions/table/scan.ts";
import type { Table } from "../../functions/table/table.ts";
import { plainAt } from "../../functions/table/value-text.ts";
import type { Vector } from "../../functions/table/vector.ts";
import { Footnotes, type LineOf } from "./footnotes.ts";
import { printable } from "./terminal.ts";

const MOST_ROWS = 1000;
const WIDEST_CELL = 80;

/** These take two columns of a terminal, and combining marks none. */
const WIDE = /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}\p{Emoji_Presentation}]/gu;

function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) {
    return text.length;
  }
  return [...text.replace(/\p{M}/gu, "")].length + (text.match(WIDE)?.length ?? 0);
}

function fitted(text: string): string {
  const characters = [...printable(text.replace(/\r?\n/g, "↵"))];
  const isLong = characters.length > WIDEST_CELL;
  return isLong ? `${characters.slice(0, WIDEST_CELL - 1).join("")}…` : characters.join("");
}

/** Numbers are cut to ten digits, which hides the noise in the last place of a double. */
function cellText(vector: Vector, row: number): string {
  const value = plainAt(vector, row);
  const isFraction = typeof value === "number" && !Number.isInteger(value) && Math.abs(value) < 1e9;
  return fitted(String(isFraction ? Number(value.toPrecision(10)) : value ?? "·"));
}

function padded(texts: readonly string[], isRight = false): string[] {
  const width = Math.max(...texts.map(widthOf));
  return texts.map((text) => {
    const padding = " ".repeat(width - widthOf(text));
    return isRight ? padding + text : text + padding;
  });
}

/** A column's lines. Marks stand in a gutter of their own, so that digits stay in line. */
function columnLines(texts: string[], marks: string[], isRight: boolean): string[] {
  const gutter = padded(marks.map((mark) => mark && ` ${mark}`));
  const [title, ...cells] = padded(texts, isRight).map((text, line) => text + gutter[line]);
  return [title, "─".repeat(widthOf(title)), ...cells];
}

export async function textTable(table: Table, lineOf?: LineOf): Promise<string> {
  const rows = Math.min(table.rows, MOST_ROWS);
  const vectors = await loadColumns(table, 0, rows);
  const notes = new Footnotes();
  const ofTable = notes.mark(table.caveats);
  const marks = table.columns.map(({ name, caveats }) => [notes.mark(caveats, name)]);
  const rowMarks = ["", ""];
  for (let row = 0; row < rows; row++) {
    const { ofRow, ofValues } = splitScopes(vectors.map((vector) => vector.caveats?.get(row)));
    ofValues.forEach((list, at) => marks[at].push(notes.mark(list, table.columns[at].name)));
    rowMarks.push(ofRow ? `← row ${notes.mark(ofRow)}` : "");
  }
  const columns = table.columns.map(({ name, type }, index) => {
    const cells = Array.from({ length: rows }, (_, row) => cellText(vectors[index], row));
    return columnLines([fitted(name), ...cells], marks[index], isNumber(type));
  });
  const lines = rowMarks.map((mark, line) =>
    [...columns.map((column) => column[line]), mark].join("  ").trimEnd()
  );
  if (rows < table.rows) {
    lines.push(`… and ${counted(table.rows - rows, "more row")}; --format csv prints them all.`);
    if (await hasCaveatsFrom(table, rows)) {
      lines.push("Some of those have caveats, which the command caveats lists.");
    }
  }
  if (ofTable !== "") {
    lines.push(`The whole table: ${ofTable}`);
  }
  return `${[...lines, ...await notes.lines(lineOf)].join("\n")}\n`;
}

async function hasCaveatsFrom(table: Table, first: number): Promise<boolean> {
  for (const column of table.columns) {
    for await (const { start, caveats } of caveatsIn(column)) {
      if ([...caveats.keys()].some((row) => start + row >= first)) {
        return true;
      }
    }
  }
  return false;
}
