/** What saving does to a library cell: it notes the writer, and pins what the cell reads. */
import type { User } from "../../../db/accounts.ts";
import type { Catalog } from "../../../db/catalog.ts";
import type { Dataset } from "../../../db/library.ts";
import type { Draft } from "../../chain/draft.ts";
import type { Cell } from "../../chain/objects.ts";
import { listUploads } from "../../commands/library/list-uploads.ts";
import { SIGNATURES } from "../../commands/signatures.ts";
import { isDownload } from "../../script/map-files.ts";
import { parseCell } from "../../script/parse.ts";
import { refreshCell, withOption } from "../../script/refresh.ts";
import { isAdded } from "../authorship.ts";
import type { Pinner } from "../pins.ts";
import { candidatesFor } from "./finding.ts";
import { isPinnedDownload, noteSteps } from "./step-writers.ts";
import { isLibraryCommand, setWriter, writerOf } from "./writers.ts";

export { isPinnedDownload };

/** The dataset that a `download` means to this user, if it means exactly one. */
export async function datasetOfDownload(
  catalog: Catalog,
  { args }: Cell,
  user: User | null | undefined,
  account: string,
): Promise<Dataset | undefined> {
  if (!user || user.isConfined) {
    return undefined;
  }
  const named = { name: String(args.name), owner: args.owner?.toString() };
  const found = await candidatesFor(catalog, user, named, { preferred: account });
  return found.length === 1 ? found[0] : undefined;
}

/** To refresh a `download` is to take the newest version, so its stamp gives way to a number. */
function pinnedDownload(cell: Cell, dataset: Dataset | undefined, account: string): Cell {
  const { version, refreshed, owner } = cell.args;
  let { text } = cell;
  if (refreshed !== undefined) {
    text = withOption(text, "refreshed", "\0").replace(/\s*refreshed=\0/, "");
  }
  if (dataset !== undefined && (version === undefined || refreshed !== undefined)) {
    text = withOption(text, "version", String(dataset.latest));
  }
  if (dataset !== undefined && owner === undefined && dataset.owner !== account) {
    text = withOption(text, "owner", dataset.ownerEmail);
  }
  return parseCell(text, SIGNATURES, [cell]);
}

/** For a copy in another account, where a bare name would mean that account's dataset. */
export function withOwnersNamed(draft: Draft, owner: string): Draft {
  const entries = draft.entries.map((entry) => {
    const { cell } = entry;
    return isPinnedDownload(cell) && cell.args.owner === undefined
      ? { ...entry, cell: parseCell(withOption(cell.text, "owner", owner), SIGNATURES, [cell]) }
      : entry;
  });
  return { ...draft, entries };
}

export const pinLibraryCell: Pinner = async (cell, pinning) => {
  const { services: { catalog }, user, owner, workflow } = pinning;
  const isNew = (one: Cell) => isAdded(one, pinning);
  if (!isLibraryCommand(cell)) {
    if (cell.args.steps !== undefined) {
      await noteSteps(cell, pinning);
    }
    return undefined;
  }
  if (isDownload(cell) && (isNew(cell) || !isPinnedDownload(cell))) {
    const writer = isNew(cell) ? user : await writerOf(catalog, workflow, cell);
    const dataset = await datasetOfDownload(catalog, cell, writer, owner);
    const pinned = pinnedDownload(cell, dataset, owner);
    // A refresh by somebody without access leaves the cell as it was, and its writer's.
    if (writer && (dataset !== undefined || isNew(pinned))) {
      await setWriter(catalog, workflow, pinned, writer);
    }
    return { cell: pinned };
  }
  if (!isNew(cell)) {
    return undefined;
  }
  const pinned = cell.command === listUploads.name && cell.args.refreshed === undefined
    ? refreshCell(cell, new Date().toISOString(), SIGNATURES)
    : cell;
  await setWriter(catalog, workflow, pinned, user);
  return { cell: pinned };
};
