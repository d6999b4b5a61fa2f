/** Whose cell a cell is, for the pinners that read what only the person saving may read. */
import type { User } from "../../db/accounts.ts";
import type { Catalog } from "../../db/catalog.ts";
import { membersOf } from "../../db/members.ts";
import type { Cell } from "../chain/objects.ts";
import type { Pinner, Pinning } from "./pins.ts";

/** Whether this save brings the cell, rather than finding it there. */
export function isAdded({ text }: Cell, { before }: Pick<Pinning, "before">): boolean {
  return !before?.entries.some((entry) => entry.cell.text === text);
}

/** Whether nobody else can have written a workflow's cells. */
export async function isSoleEditor(
  catalog: Catalog,
  workflow: string,
  user: User,
): Promise<boolean> {
  const members = await membersOf(catalog, workflow);
  return members.every(({ id, role }) => id === user.id || role === "viewer");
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
      (isAdded(cell, pinning) || await isSoleEditor(services.catalog, workflow, user));
    return isOwn ? pinned : undefined;
  };
}
