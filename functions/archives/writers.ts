import type { User } from "../../db/accounts.ts";
import { placesOf } from "../../db/places.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import type { Cell } from "../chain/objects.ts";
import { isLibraryCommand, setWriter } from "../execute/library/writers.ts";
import { readDraft } from "../execute/revisions.ts";
import type { Services } from "../execute/services.ts";

/**
 * A library cell that an archive brings acts for whoever brings it, as if they had typed it. Else
 * one that the owner had once and took out could be pushed back, and would act for the owner.
 */
export async function signLibraryCells(
  services: Services,
  workflow: string,
  heads: readonly Hash[],
  user: User,
): Promise<void> {
  async function cellsOf(revisions: readonly Hash[]): Promise<Map<Hash, Cell>> {
    const read = await Promise.all(revisions.map((hash) => readDraft(services, hash)));
    const cells = read.flatMap(({ draft }) => draft.entries).map(({ cell }) => cell);
    return new Map(cells.filter(isLibraryCommand).map((cell) => [hashObject(cell), cell]));
  }
  const places = await placesOf(services.catalog, workflow);
  const present = await cellsOf(places.map(({ branch }) => branch.head));
  for (const [hash, cell] of await cellsOf(heads)) {
    if (!present.has(hash)) {
      await setWriter(services.catalog, workflow, cell, user);
    }
  }
}
