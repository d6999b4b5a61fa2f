/** Refreshing a `prompt`: for all its rows, or for those that got no answer. */
import type { Cell } from "../chain/objects.ts";
import { parseCell } from "./parse.ts";
import { refreshCell, withOption } from "./refresh.ts";
import type { Signatures } from "./signature.ts";
import { unnest } from "./wiring.ts";

/** Whether the cell's text ends with a `prompt`, so that an option of that can be added to it. */
export function hasOwnPrompt(cell: Cell, signatures: Signatures): boolean {
  const levels = unnest(cell, signatures);
  return levels.at(-1)?.[0].name === "prompt" && levels.every(([, args]) => !args.steps);
}

/** An earlier retry has left `overwrite=failed` in the text, which a refresh of all rows undoes. */
export function refreshRows(
  cell: Cell,
  rows: "failed" | "all",
  stamp: string,
  signatures: Signatures,
): Cell {
  const takesFailed = unnest(cell, signatures).some(([, args]) => args.overwrite === "failed");
  const text = hasOwnPrompt(cell, signatures) && takesFailed !== (rows === "failed")
    ? withOption(cell.text, "overwrite", rows)
    : cell.text;
  return refreshCell(parseCell(text, signatures, [cell]), stamp, signatures);
}
