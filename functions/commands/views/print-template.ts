/** A Markdown template with `{column}` in it, filled in for each row. */
import { textRowsOf } from "../../table/row-texts.ts";
import { type Column, findColumn, type Table } from "../../table/table.ts";
import { escaped, escapedLine } from "./markdown.ts";

const PLACE = /\{([^{}\n]+)\}/g;

export function namesInTemplate(template: string): string[] {
  return [...new Set(Array.from(template.matchAll(PLACE), (match) => match[1]))];
}

export function templateColumn(table: Table, name: string): Column | undefined {
  return findColumn(table, name) ?? findColumn(table, name.trim());
}

/**
 * Unless it `repeats`, a row starts at the first line that reads differently from the row before:
 * so a heading is printed once, and all that stands under a new heading is printed again.
 */
export async function* filledIn(
  template: string,
  table: Table,
  repeats: boolean,
): AsyncGenerator<string> {
  const names = namesInTemplate(template);
  const columns = names.flatMap((name) => templateColumn(table, name) ?? []);
  const lines = template.split("\n");
  const firstPlace = lines.findIndex((line) => namesInTemplate(line).length > 0);
  let above: string[] = [];
  for await (const rows of textRowsOf({ ...table, columns })) {
    for (const texts of rows) {
      const filled = lines.map((line) => {
        const escape = line.startsWith("#") ? escapedLine : escaped;
        return line.replace(PLACE, (_, name) => escape(texts[names.indexOf(name)] ?? ""));
      });
      const changed = repeats ? 0 : filled.findIndex((line, at) => line !== above[at]);
      if (changed !== -1) {
        yield filled.slice(changed <= firstPlace ? 0 : changed).join("\n");
      }
      above = filled;
    }
  }
}
