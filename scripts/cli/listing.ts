/** What subcommands print: JSON for programs, and aligned lines for people. */
import type { Cell } from "../../functions/chain/objects.ts";
import { type Colour, painted, print } from "./terminal.ts";

export const JSON_OPTION = { json: { type: "boolean" } } as const;

export type Line = { readonly fields: readonly string[]; readonly colour?: Colour };

const LONGEST_EXCERPT = 48;

export function printJson(value: unknown): Promise<void> {
  return print(`${JSON.stringify(value, null, 2)}\n`);
}

export function printLines(lines: readonly Line[]): Promise<void> {
  const widths: number[] = [];
  for (const { fields } of lines) {
    fields.forEach((field, at) => widths[at] = Math.max(widths[at] ?? 0, field.length));
  }
  const texts = lines.map(({ fields, colour }) => {
    const padded = fields.map((field, at) => field.replaceAll("\n", " ").padEnd(widths[at]));
    return `${painted(padded.join("  ").trimEnd(), colour)}\n`;
  });
  return print(texts.join(""));
}

/** The start of a cell, on one line. */
export function excerptOf({ text }: Pick<Cell, "text">): string {
  const letters = [...text.replace(/^`+|`+$/g, "").replace(/\s+/g, " ").trim()];
  return letters.length > LONGEST_EXCERPT
    ? `${letters.slice(0, LONGEST_EXCERPT - 1).join("")}…`
    : letters.join("");
}

export function sizeText(bytes: number): string {
  const units = ["KB", "MB", "GB", "TB"];
  const power = units.findLastIndex((_, at) => bytes >= 1024 ** (at + 1));
  return power < 0
    ? `${bytes} bytes`
    : `${(bytes / 1024 ** (power + 1)).toFixed(1)} ${units[power]}`;
}
