/** Files on their way to the server. */
import { signal } from "@preact/signals";
import { quote } from "../../functions/script/scanner.ts";
import { toast } from "../controls/toast.tsx";
import { addCells, reveal } from "./notebook/actions.ts";
import type { Session } from "./session/session.ts";
import { upload } from "./transfers.ts";

export type Upload = {
  readonly file: File;
  readonly fraction: number;
  readonly error?: unknown;
  cancel(): void;
};

export const uploads = signal<readonly Upload[]>([]);

export async function addFiles(session: Session, files: readonly File[]): Promise<void> {
  await Promise.all(files.map((file) => addFile(session, file)));
}

/** A file that no cell reads gets one that loads it, whose output shows what was detected. */
async function addFile(session: Session, file: File): Promise<void> {
  const controller = new AbortController();
  const others = () => uploads.value.filter((other) => other.file !== file);
  const update = (change: Partial<Upload>) =>
    uploads.value = uploads.value.map((one) => one.file === file ? { ...one, ...change } : one);
  function cancel(): void {
    controller.abort();
    uploads.value = others();
  }
  uploads.value = [...others(), { file, fraction: 0, cancel }];
  const name = file.name.normalize("NFC");
  const replaces = Object.hasOwn(session.work.draft.value.files, name);
  try {
    const path = `${session.path}/files/${encodeURIComponent(name)}`;
    await upload(path, file, (fraction) => update({ fraction }), controller.signal);
  } catch (error) {
    update({ error });
    return;
  }
  await session.catchUp();
  uploads.value = others();
  const { entries } = session.work.draft.value;
  const isRead = entries.some(({ cell }) =>
    cell.reads.some((read) => read.from === "file" && read.name === name)
  );
  if (isRead || session.work.broken.value) {
    toast(replaces ? `${name} is replaced. History has the old one.` : `${name} is uploaded.`);
    return;
  }
  const last = entries.findLast(({ frozen }) => !frozen);
  reveal(addCells(session, last?.id ?? null, [`load ${quote(name)}`]));
}

/** Text from a spreadsheet or a CSV file, as a file under a name that is free. */
export function pastedFile(session: Session, text: string): File {
  const extension = /^\s*[[{]/.test(text) ? "json" : /^[^\n]*\t/.test(text) ? "tsv" : "csv";
  const { files } = session.work.draft.value;
  let name = `pasted.${extension}`;
  for (let count = 2; Object.hasOwn(files, name); count++) {
    name = `pasted-${count}.${extension}`;
  }
  return new File([text], name);
}
