/** Refreshes what a branch reads from outside, so that the next run has it anew. */
import type { User } from "../../db/accounts.ts";
import { applyEdit } from "../chain/edits.ts";
import type { Cell } from "../chain/objects.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { isDownload } from "../script/map-files.ts";
import { refreshCell } from "../script/refresh.ts";
import { isPinned } from "../script/wiring.ts";
import { datasetOfDownload } from "./library/pinning.ts";
import { isLibraryCommand, writerOf } from "./library/writers.ts";
import { changeBranch, type Place, readDraft } from "./revisions.ts";
import type { Services } from "./services.ts";
import { updateFollowers } from "./snapshots.ts";

/** A model's answers are pinned too, but they are asked for again only if their input changes. */
function isPinnedInput(cell: Cell): boolean {
  // A host step is no input: it acts.
  return isPinned(cell, SIGNATURES) && cell.turn === undefined &&
    cell.reads.every((read) => read.from !== "current");
}

/** Refreshing makes a library cell the user's, which must not open their library to its writer. */
async function mayRefresh(
  { catalog }: Services,
  { workflow }: Place,
  user: User,
  cell: Cell,
): Promise<boolean> {
  if (!isLibraryCommand(cell)) {
    return true;
  }
  const writer = await writerOf(catalog, workflow.id, cell);
  if (user.isConfined || writer?.id === user.id || !isDownload(cell)) {
    return !user.isConfined && writer?.id === user.id;
  }
  const [theirs, own] = await Promise.all(
    [writer, user].map((one) => datasetOfDownload(catalog, cell, one, workflow.owner)),
  );
  return theirs !== undefined && theirs.id === own?.id;
}

export async function refreshInputs(services: Services, place: Place, user: User): Promise<Place> {
  const due = new Set<string>();
  for (const { cell, frozen } of (await readDraft(services, place.branch.head)).draft.entries) {
    if (!frozen && isPinnedInput(cell) && await mayRefresh(services, place, user, cell)) {
      due.add(cell.text);
    }
  }
  const stamp = new Date().toISOString();
  const saved = await changeBranch(
    services,
    place,
    user,
    (draft) =>
      draft.entries.filter(({ cell, frozen }) => !frozen && due.has(cell.text)).reduce(
        (edited, { id, cell }) =>
          applyEdit(edited, { op: "update", id, cell: refreshCell(cell, stamp, SIGNATURES) }),
        draft,
      ),
  );
  await updateFollowers(services, saved);
  return saved;
}
