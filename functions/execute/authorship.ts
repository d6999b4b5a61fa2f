/** Whose cell a cell is, for the pinners that read what only the person saving may read. */
import { isAloneIn } from "../../db/members.ts";
import type { Cell } from "../chain/objects.ts";
import { withOption } from "../script/refresh.ts";
import type { Pinner, Pinning } from "./pins.ts";

/** Whether this save brings the cell, rather than finding it there. */
export function isAdded({ text }: Cell, { before }: Pick<Pinning, "before">): boolean {
  return !before?.entries.some((entry) => entry.cell.text === text);
}

/** Added, and not by a new stamp alone: a webhook stamps cells that its maker has never read. */
export function isWritten(cell: Cell, pinning: Pick<Pinning, "before">): boolean {
  const restamped = ({ text }: Cell) => withOption(text, "refreshed", "0");
  const isRestamped = (earlier: Cell) =>
    earlier.command === cell.command && restamped(earlier) === restamped(cell);
  return isAdded(cell, pinning) &&
    !(cell.text.includes("refreshed=") &&
      pinning.before?.entries.some((entry) => isRestamped(entry.cell)));
}

/**
 * Keeps a pinner off cells that others may have written. An editor could else type the name of
 * something that they may not read, and wait for the owner's next save to fetch it in.
 */
export function forOwnCells(pinner: Pinner): Pinner {
  return async (cell, pinning) => {
    const { services, workflow, user } = pinning;
    const pinned = await pinner(cell, pinning);
    const isOwn = pinned !== undefined &&
      (isWritten(cell, pinning) || await isAloneIn(services.catalog, workflow, user.id));
    return isOwn ? pinned : undefined;
  };
}
