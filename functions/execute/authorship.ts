/** Whose cell a cell is, for the pinners that read what only the person saving may read. */
import { isAloneIn } from "../../db/members.ts";
import type { Cell } from "../chain/objects.ts";
import type { Pinner, Pinning } from "./pins.ts";

/** Whether this save brings the cell, rather than finding it there. */
export function isAdded({ text }: Cell, { before }: Pick<Pinning, "before">): boolean {
  return !before?.entries.some((entry) => entry.cell.text === text);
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
      (isAdded(cell, pinning) || await isAloneIn(services.catalog, workflow, user.id));
    return isOwn ? pinned : undefined;
  };
}
