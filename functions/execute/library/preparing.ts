/** Mends, before a run, the library cells that saving could not settle. */
import type { User } from "../../../db/accounts.ts";
import { isAloneIn } from "../../../db/members.ts";
import { isDownload } from "../../script/map-files.ts";
import { changeBranch, type Place, readDraft } from "../revisions.ts";
import type { Services } from "../services.ts";
import { datasetOfDownload, isPinnedDownload } from "./pinning.ts";
import { isLibraryCommand, setWriter, writerOf } from "./writers.ts";

/**
 * A cell that came in an archive has no writer: it becomes the runner's, if nobody else can have
 * put it there. A `download` that was saved before its dataset existed is pinned, in a new revision.
 */
export async function prepareLibraryCells(
  services: Services,
  place: Place,
  user: User,
  mayChange: boolean,
): Promise<Place> {
  const { catalog } = services;
  const { id, owner } = place.workflow;
  const { draft } = await readDraft(services, place.branch.head);
  let canPin = false;
  for (const { cell } of draft.entries.filter(({ cell }) => isLibraryCommand(cell))) {
    let writer = await writerOf(catalog, id, cell);
    if (writer === undefined && !user.isConfined && await isAloneIn(catalog, id, user.id)) {
      writer = user;
      await setWriter(catalog, id, cell, user);
    }
    if (isDownload(cell) && !isPinnedDownload(cell)) {
      canPin ||= await datasetOfDownload(catalog, cell, writer, owner) !== undefined;
    }
  }
  return canPin && mayChange ? changeBranch(services, place, user, (same) => same) : place;
}
