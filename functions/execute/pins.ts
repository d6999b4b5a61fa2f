/**
 * "Pinned when written": as a draft is saved, a cell that names something with versions gets the
 * newest version written into its text. From then on the text alone says what the cell does.
 */
import type { User } from "../../db/accounts.ts";
import type { Draft } from "../chain/draft.ts";
import type { Cell, Files } from "../chain/objects.ts";
import { withoutUncalled } from "../script/step-wiring.ts";
import { forOwnCells } from "./authorship.ts";
import { pinLibraryCell } from "./library/pinning.ts";
import type { Services } from "./services.ts";
import { keepPins, pinCall, pinTemplates } from "./step-pins.ts";

export type Pinning = {
  readonly services: Services;
  /** Who is saving. */
  readonly user: User;
  /** The account that the workflow belongs to. */
  readonly owner: string;
  readonly workflow: string;
  /** The draft that this one replaces; none for a new workflow. */
  readonly before?: Draft;
  readonly files: Files;
};

/** The cell to save in this one's place, with any files that it needs; nothing to leave it. */
export type Pinner = (
  cell: Cell,
  pinning: Pinning,
) => Promise<{ cell: Cell; files?: Files } | undefined>;

const PINNERS: readonly Pinner[] = [
  keepPins,
  forOwnCells(pinTemplates),
  forOwnCells(pinCall),
  pinLibraryCell,
];

export async function pinDraft(draft: Draft, saving: Omit<Pinning, "files">): Promise<Draft> {
  let { files } = draft;
  const entries = [];
  for (const entry of draft.entries) {
    let { cell } = entry;
    for (const pinner of PINNERS) {
      const pinned = await pinner(cell, { ...saving, files });
      cell = pinned?.cell ?? cell;
      files = pinned?.files ? { ...files, ...pinned.files } : files;
    }
    entries.push({ ...entry, cell });
  }
  return { ...draft, entries, files: withoutUncalled(files, entries) };
}
