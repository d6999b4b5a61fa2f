import type { Draft, Entry } from "./draft.ts";
import type { Cell, StoredFile } from "./objects.ts";
import { ProblemError } from "./problem.ts";

/** One change to a draft. `after` is the id of the cell above, or null for the top. */
export type Edit =
  | { op: "insert"; id: string; after: string | null; cell: Cell; frozen?: boolean }
  | { op: "update"; id: string; cell: Cell }
  | { op: "move"; id: string; after: string | null }
  | { op: "delete" | "freeze" | "thaw"; id: string }
  | { op: "put-file"; name: string; file: StoredFile }
  | { op: "remove-file"; name: string };

export function applyEdit(draft: Draft, edit: Edit): Draft {
  switch (edit.op) {
    case "put-file":
      return { ...draft, files: { ...draft.files, [edit.name]: edit.file } };
    case "remove-file": {
      const kept = Object.entries(draft.files).filter(([name]) => name !== edit.name);
      return { ...draft, files: Object.fromEntries(kept) };
    }
    default:
      return { ...draft, entries: editEntries(draft.entries, edit) };
  }
}

function editEntries(entries: readonly Entry[], edit: Extract<Edit, { id: string }>): Entry[] {
  if (edit.op === "insert") {
    if (entries.some((entry) => entry.id === edit.id)) {
      throw new ProblemError(`There is already a cell with the id "${edit.id}".`);
    }
    const entry = { id: edit.id, cell: edit.cell, frozen: edit.frozen ?? false };
    return insertAfter(entries, edit.after, entry);
  }
  const index = indexOf(entries, edit.id);
  const entry = entries[index];
  switch (edit.op) {
    case "update":
      return entries.with(index, { ...entry, cell: edit.cell });
    case "delete":
      return entries.toSpliced(index, 1);
    case "freeze":
    case "thaw":
      return entries.with(index, { ...entry, frozen: edit.op === "freeze", apart: undefined });
    case "move":
      if (edit.after === edit.id) {
        return [...entries];
      }
      return insertAfter(entries.toSpliced(index, 1), edit.after, entry);
  }
}

function insertAfter(entries: readonly Entry[], after: string | null, entry: Entry): Entry[] {
  return entries.toSpliced(after === null ? 0 : indexOf(entries, after) + 1, 0, entry);
}

function indexOf(entries: readonly Entry[], id: string): number {
  const index = entries.findIndex((entry) => entry.id === id);
  if (index === -1) {
    throw new ProblemError(`There is no cell with the id "${id}".`, {
      mend: "It may have been deleted: open the workflow again.",
    });
  }
  return index;
}
