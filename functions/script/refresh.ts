import type { Cell } from "../chain/objects.ts";
import { parseCell } from "./parse.ts";
import { Scanner } from "./scanner.ts";
import type { Signatures } from "./signature.ts";

/** A cell's text with this option in place of any earlier one, and the rest as it was typed. */
export function withOption(text: string, name: string, value: string): string {
  // A fence has its options on its first line.
  const end = text.startsWith("```") ? text.search(/[\r\n]/) : -1;
  if (end !== -1) {
    return withOption(text.slice(0, end), name, value) + text.slice(end);
  }
  const option = `${name}=${value}`;
  const earlier = new RegExp(`${name}\\s*=\\s*(?:"[^"]*"|\\S+)`, "iy");
  const scanner = new Scanner(text);
  scanner.match(/\S+/y);
  let lastEnd = scanner.offset;
  while (!scanner.atEnd()) {
    const start = scanner.offset;
    if (scanner.match(earlier)) {
      return text.slice(0, start) + option + text.slice(scanner.offset);
    }
    // What follows `with` is all values, so an option goes before it.
    if (/^(?:call|apply)\s/i.test(text) && scanner.match(/with\s/iy)) {
      break;
    }
    scanner.match(/\w+=(?=['`“”„‘])/y);
    scanner.quoted() ?? scanner.match(/[^\s"]+/y);
    lastEnd = scanner.offset;
  }
  return `${text.slice(0, lastEnd)} ${option}${text.slice(lastEnd)}`;
}

export function refreshCell(cell: Cell, stamp: string, signatures: Signatures): Cell {
  return parseCell(withOption(cell.text, "refreshed", stamp), signatures, [cell]);
}
