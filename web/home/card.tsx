/** A workflow in the gallery, and all that can be done to it from there. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { accentOf, ACCENTS } from "../../functions/drawing/look.ts";
import type { WorkflowSummary } from "../../functions/routes/workflows.ts";
import { request, sendJson } from "../api.ts";
import { Menu } from "../controls/menu.tsx";
import { Sheet } from "../controls/sheet.tsx";
import { toast, toastError } from "../controls/toast.tsx";
import { ageText } from "../wording.ts";
import { RerunSheet } from "./rerun-sheet.tsx";
import { duplicate } from "./starting.ts";
import { TextSheet } from "./text-sheet.tsx";

type Props = {
  workflow: WorkflowSummary;
  folders: readonly string[];
  /** Reads the gallery again. */
  refresh(): Promise<void>;
};

type Change = Partial<Pick<WorkflowSummary, "title" | "folder" | "archived">>;

export function Card({ workflow, folders, refresh }: Props): JSX.Element {
  const { id, title, folder, archived, role, updatedAt } = workflow;
  const [sheet, setSheet] = useState<"rename" | "move" | "rerun" | "delete">();
  const onClose = () => setSheet(undefined);

  async function send(change: Change): Promise<void> {
    await sendJson("PATCH", `/workflows/${id}`, change);
    await refresh();
  }

  async function change(next: Change, before: Change, done: string): Promise<void> {
    await send(next);
    toast(done, { undo: () => send(before) });
  }

  async function copy(): Promise<void> {
    const copied = await duplicate(id, `Copy of ${title}`);
    await refresh();
    toast("Duplicated", { undo: () => remove(copied) });
  }

  async function remove(which: string): Promise<void> {
    await request(`/workflows/${which}`, { method: "DELETE" });
    await refresh();
  }

  const file = () =>
    change({ archived: !archived }, { archived }, archived ? "Out of the archive" : "Archived");
  const mayEdit = role !== "viewer";
  const items = [
    mayEdit && { label: "Rename", onSelect: () => setSheet("rename") },
    mayEdit && { label: "Move to a folder", onSelect: () => setSheet("move") },
    { label: "Duplicate", onSelect: () => copy().catch(toastError) },
    { label: "Run on another file", onSelect: () => setSheet("rerun") },
    mayEdit && {
      label: archived ? "Take out of the archive" : "Archive",
      onSelect: () => file().catch(toastError),
    },
    archived && role === "owner" &&
    { label: "Delete for good", danger: true, onSelect: () => setSheet("delete") },
  ];
  const facts = [archived && "Archived", folder, role !== "owner" && role, ageText(updatedAt)];
  return (
    <li class="card" style={{ "--own": ACCENTS[accentOf(workflow)].light }}>
      <a href={`/workflows/${id}`}>
        <strong>{title}</strong>
        <span class="quiet">{facts.filter(Boolean).join(" · ")}</span>
      </a>
      <Menu label={`Options of ${title}`} items={items} />
      {sheet === "rename" && (
        <TextSheet
          {...{ title: "Rename", label: "Title", action: "Rename", onClose }}
          value={title}
          longest={200}
          required
          onSubmit={(text) => change({ title: text }, { title }, "Renamed")}
        />
      )}
      {sheet === "move" && (
        <TextSheet
          {...{ title: "Move to a folder", label: "Folder; empty for none", action: "Move" }}
          value={folder}
          longest={100}
          suggestions={folders}
          onSubmit={(text) => change({ folder: text }, { folder }, "Moved")}
          onClose={onClose}
        />
      )}
      {sheet === "rerun" && <RerunSheet workflow={workflow} onClose={onClose} />}
      {sheet === "delete" && (
        <Sheet title={`Delete ${title}`} onClose={onClose}>
          <p>Its history, files and shared links go with it. This cannot be undone.</p>
          <button type="button" class="danger" onClick={() => remove(id).catch(toastError)}>
            Delete for good
          </button>
        </Sheet>
      )}
    </li>
  );
}
