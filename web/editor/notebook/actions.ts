/** What can be done to the cells of a notebook. Each is one step of undo. */
import { type Entry, newCellId } from "../../../functions/chain/draft.ts";
import type { Edit } from "../../../functions/chain/edits.ts";
import type { RowPage } from "../../../functions/chain/page.ts";
import { addChange, setValue } from "../../../functions/script/edit-text.ts";
import { parseCell } from "../../../functions/script/parse.ts";
import { refreshRows } from "../../../functions/script/retry.ts";
import { getJson } from "../../api.ts";
import type { ValueEdit } from "../../cells/table-editing.ts";
import { toast } from "../../controls/toast.tsx";
import type { Session } from "../session/session.ts";
import type { Sketch } from "../session/sketch.ts";

function indexOf({ work }: Session, id: string): number {
  return work.draft.value.entries.findIndex((entry) => entry.id === id);
}

/** Scrolls to a cell, once it has been drawn, with room below it for an output that is to come. */
export function reveal(id: string): void {
  const scroll = () => document.getElementById(`cell-${id}`)?.scrollIntoView({ block: "center" });
  setTimeout(() => requestAnimationFrame(scroll));
}

export function startCell(
  session: Session,
  after: string | null,
  content: Sketch["content"],
): void {
  const sketch = { id: newCellId(), after, content };
  session.work.write(sketch);
  session.opened.value = sketch.id;
}

export function addCells(session: Session, after: string | null, texts: readonly string[]): string {
  const above = session.work.draft.value.entries.find(({ id }) => id === after);
  const ids = texts.map(() => newCellId());
  session.work.edit(texts.map((text, at) => ({
    op: "insert",
    id: ids[at],
    after: ids[at - 1] ?? after,
    cell: parseCell(text, session.signatures),
    frozen: above?.frozen,
  })));
  return ids[0];
}

export function move(session: Session, id: string, direction: "up" | "down"): void {
  const above = indexOf(session, id) + (direction === "up" ? -2 : 1);
  const after = session.work.draft.value.entries[above]?.id ?? null;
  session.work.edit([{ op: "move", id, after }]);
  reveal(id);
}

export function duplicate({ work }: Session, { id, cell, frozen }: Entry): void {
  const copy = newCellId();
  work.edit([{ op: "insert", id: copy, after: id, cell: { ...cell }, frozen }]);
  reveal(copy);
}

export function remove({ work }: Session, id: string): void {
  work.edit([{ op: "delete", id }]);
  work.discard(id);
  toast("The cell was deleted.", { undo: work.undoer() });
}

function restamp({ work, signatures }: Session, { id, cell }: Entry, rows: "failed" | "all"): void {
  const now = new Date().toISOString();
  // Seconds read better, but two stamps within one must differ.
  const stamp = cell.text.includes(now.slice(0, 19)) ? now : `${now.slice(0, 19)}Z`;
  work.edit([{ op: "update", id, cell: refreshRows(cell, rows, stamp, signatures) }]);
}

/** A cell that would pay for every row again first shows how many calls that is. */
export async function refresh(session: Session, entry: Entry): Promise<void> {
  restamp(session, entry, "all");
  if (!session.runs.paysForModel(entry)) {
    await session.runCell(entry.id);
  }
}

export async function retryFailedRows(session: Session, entry: Entry): Promise<void> {
  restamp(session, entry, "failed");
  await session.runCell(entry.id);
}

/** Settles a conflict. The version that goes stays in the history. */
export function settle({ work }: Session, rival: Entry, contested: Entry, keep: Entry): void {
  const edits: Edit[] = [
    { op: "update", id: contested.id, cell: keep.cell },
    { op: "delete", id: rival.id },
  ];
  work.edit(edits);
}

/**
 * Writes a typed value into the `edit` cell whose output it is in, or else into one just below. An
 * `edit` cell that is there already is used, if it leaves the row in its place.
 */
export async function editValue(session: Session, id: string, edit: ValueEdit): Promise<void> {
  const rowOf = (table: string) =>
    getJson<RowPage>(`/tables/${table}/page?within=${edit.row + 1}-${edit.row + 1}&identify=true`);
  const { columns, rows: [row] } = await rowOf(edit.table);
  const index = indexOf(session, id);
  const [own, next] = session.runs.states.value.slice(index, index + 2);
  const isEdit = (state?: typeof own) => state?.entry.cell.command === "edit";
  let target = isEdit(own) ? own : undefined;
  let page = { columns, row };
  if (target === undefined && isEdit(next) && next.output && onlySets(next.entry)) {
    const below = await rowOf(next.output.hash);
    target = next;
    page = { columns: below.columns, row: below.rows[0] };
  }
  const change = setValue(page.columns, page.row, edit.column, edit.text);
  const now = session.work.draft.value.entries.find(({ id }) => id === target?.entry.id);
  if (now === undefined) {
    reveal(addCells(session, id, [addChange(undefined, change)]));
    return;
  }
  const cell = parseCell(addChange(now.cell.text, change), session.signatures);
  session.work.edit([{ op: "update", id: now.id, cell }]);
}

/** Whether an `edit` cell leaves every row and column in its place. */
function onlySets({ cell }: Entry): boolean {
  const { changes } = cell.args;
  return Array.isArray(changes) && changes.every((change) => change?.do === "set");
}
