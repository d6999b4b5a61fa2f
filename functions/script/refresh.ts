import type { Cell } from "../chain/objects.ts";
import { parseCell } from "./parse.ts";
import { Scanner } from "./scanner.ts";
import type { Signatures } from "./signature.ts";

/** The cell with `refreshed=STAMP` in place of any earlier stamp, and the rest as it was typed. */
export function refreshCell(cell: Cell, stamp: string, signatures: Signatures): Cell {
  const option = `refreshed=${stamp}`;
  const rewrite = (start: number, end: number, text: string) =>
    parseCell(cell.text.slice(0, start) + text + cell.text.slice(end), signatures);
  const scanner = new Scanner(cell.text);
  scanner.match(/\S+/y);
  let lastEnd = scanner.offset;
  while (!scanner.atEnd()) {
    const start = scanner.offset;
    if (scanner.match(/refreshed\s*=\s*(?:"[^"]*"|\S+)/iy)) {
      return rewrite(start, scanner.offset, option);
    }
    scanner.quoted() ?? scanner.match(/[^\s"]+/y);
    lastEnd = scanner.offset;
  }
  return rewrite(lastEnd, lastEnd, ` ${option}`);
}
