import { hashObject } from "./hash.ts";
import type { Cell, Files, Position, Revision } from "./objects.ts";

export type Entry = Position & { readonly cell: Cell };

/** The content of a revision, with its cells at hand: what edits work on. */
export type Draft = {
  readonly entries: readonly Entry[];
  readonly end: string;
  readonly files: Files;
};

export const EMPTY_DRAFT: Draft = { entries: [], end: "", files: {} };

export type Authorship = Pick<Revision, "parents" | "author" | "time">;

export function revisionOf(draft: Draft, authorship: Authorship): Revision {
  return { kind: "revision", v: 1, ...contentOf(draft), ...authorship };
}

/** `cells` are the revision's own, in its order. */
export function draftOf(revision: Revision, cells: readonly Cell[]): Draft {
  return {
    entries: revision.cells.map((entry, index) => ({ ...entry, cell: cells[index] })),
    end: revision.end,
    files: revision.files,
  };
}

export function isSameDraft(one: Draft, other: Draft): boolean {
  return hashObject(contentOf(one)) === hashObject(contentOf(other));
}

function contentOf(draft: Draft): Pick<Revision, "cells" | "end" | "files"> {
  return {
    cells: draft.entries.map((entry) => ({ ...entry, cell: hashObject(entry.cell) })),
    end: draft.end,
    files: draft.files,
  };
}

/** An id for a new cell. It is random so that cells added on two devices do not collide. */
export function newCellId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(6));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
