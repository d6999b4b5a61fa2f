/** The requests that start a workflow. */
import type { PageColumn } from "../../functions/chain/page.ts";
import type { RunReport } from "../../functions/script/report.ts";
import { request, sendJson } from "../api.ts";
import { upload } from "../editor/transfers.ts";
import { Objects } from "../objects.ts";

const mainOf = (id: string) => `/workflows/${id}/branches/main`;

export async function create(title: string, script?: string, folder = ""): Promise<string> {
  const made = await sendJson("POST", "/workflows", { title: title.trim() || "Untitled", script });
  const { id } = await made.json();
  if (folder !== "") {
    await sendJson("PATCH", `/workflows/${id}`, { folder });
  }
  return id;
}

/** A title cut to the length that the server takes. */
export function titled(text: string): string {
  return text.slice(0, 200).toWellFormed();
}

export async function duplicate(id: string, title: string): Promise<string> {
  const made = await sendJson("POST", `/workflows/${id}/copies`, { title: titled(title) });
  return (await made.json()).id;
}

export async function addFile(id: string, file: File, tell: (text: string) => void): Promise<void> {
  const path = `${mainOf(id)}/files/${encodeURIComponent(file.name)}`;
  await upload(path, file, (fraction) => tell(`Uploading: ${Math.round(100 * fraction)}%`));
}

export async function removeFile(id: string, name: string): Promise<void> {
  await request(`${mainOf(id)}/files/${encodeURIComponent(name)}`, { method: "DELETE" });
}

export async function scriptIn(id: string): Promise<string> {
  return (await request(`${mainOf(id)}/script`)).text();
}

/** Saves a text, and runs its cheap cells. */
export async function saveAndRun(id: string, script: string): Promise<RunReport> {
  await request(`${mainOf(id)}/script`, { method: "PUT", body: script });
  return (await sendJson("POST", `${mainOf(id)}/run`, { cells: "cheap" })).json();
}

/** The columns of the last cell's table. */
export async function columnsOf({ cells }: RunReport): Promise<readonly PageColumn[]> {
  const { output, error } = cells[cells.length - 1];
  if (!output) {
    throw new Error(error ?? "That file gave no table.");
  }
  return (await new Objects().page(output)).columns;
}

export function open(id: string): void {
  location.assign(`/workflows/${id}`);
}
