/** A table for people to read in a terminal. */
import { counted } from "../../functions/chain/counted.ts";
import { isNumber } from "../../functions/table/convert.ts";
import { loadColumns } from "../../functions/table/scan.ts";
import type { Table } from "../../functions/table/table.ts";
import { plainAt } from "../../functions/table/value-text.ts";
import type { Vector } from "../../functions/table/vector.ts";
import { printable } from "./terminal.ts";

const MOST_ROWS = 1000;
const WIDEST_CELL = 80;

/** These take two columns of a terminal, and combining marks none. */
const WIDE = /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}\p{Emoji_Presentation}]/gu;

function widthOf(text: string): number {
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
  const text = fitted(String(isFraction ? Number(value.toPrecision(10)) : value ?? "·"));
  return vector.caveats?.has(row) ? `${text}*` : text;
}

export async function textTable(table: Table): Promise<string> {
  const rows = Math.min(table.rows, MOST_ROWS);
  const vectors = await loadColumns(table, 0, rows);
  const columns = table.columns.map(({ name, type, caveats }, index) => {
    const cells = Array.from({ length: rows }, (_, row) => cellText(vectors[index], row));
    const title = fitted(name) + (caveats ? "*" : "");
    const width = Math.max(widthOf(title), ...cells.map(widthOf));
    return [title, "─".repeat(width), ...cells].map((text) => {
      const padding = " ".repeat(width - widthOf(text));
      return isNumber(type) ? padding + text : text + padding;
    });
  });
  const lines = Array.from(
    { length: rows + 2 },
    (_, line) => columns.map((column) => column[line]).join("  ").trimEnd(),
  );
  if (rows < table.rows) {
    lines.push(`… and ${counted(table.rows - rows, "more row")}; --format csv prints them all.`);
  }
  const caveats = [
    ...table.caveats ?? [],
    ...table.columns.flatMap((column) => column.caveats ?? []),
    ...vectors.flatMap((vector) => [...vector.caveats?.values() ?? []].flat()),
  ];
  const notes = [...new Set(caveats.map(({ message }) => `* ${printable(message)}`))].slice(0, 10);
  return `${[...lines, ...notes].join("\n")}\n`;
}
