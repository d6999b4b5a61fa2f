/** Writes a workflow's head as a file, with the files that it reads beside it. */
import { existsSync } from "node:fs";
import { lstat, mkdir, rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import { piecesOf } from "../../db/object-store.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import type { Files } from "../../functions/chain/objects.ts";
import { readDraft } from "../../functions/execute/revisions.ts";
import type { Services } from "../../functions/execute/services.ts";
import { printScript } from "../../functions/script/print.ts";
import { needsRights } from "./consent.ts";
import { leaveForeignNote } from "./foreign-note.ts";
import { deliver } from "./output.ts";
import { tell } from "./terminal.ts";
import { filesReadBy, identityOf } from "./workflow-inputs.ts";

/** The name is somebody else's: it may not lead out of the folder, through a link, or to a dotfile. */
async function locationFor(name: string, folder: string): Promise<string | undefined> {
  const parts = name.replace(/^\.\//, "").split("/");
  let location = folder;
  for (const [index, part] of parts.entries()) {
    location = join(location, part);
    if (!/^[^.\\\p{Cc}][^\\\p{Cc}]*$/u.test(part)) {
      return undefined;
    }
    const found = await lstat(location).catch(() => undefined);
    if (
      found !== undefined && !(index === parts.length - 1 ? found.isFile() : found.isDirectory())
    ) {
      return undefined;
    }
  }
  return location;
}

/** A file on disk is overwritten only if it is one of `saved`, and so is in the history. */
export async function writeWorkingCopy(
  services: Services,
  head: Hash,
  path: string,
  saved: Files,
): Promise<void> {
  const { draft } = await readDraft(services, head);
  if (draft.entries.some(({ cell }) => needsRights(cell))) {
    await leaveForeignNote(path);
  }
  await mkdir(dirname(path), { recursive: true });
  const read = filesReadBy(draft);
  for (
    const [name, { hash, size }] of Object.entries(draft.files).filter(([name]) => read.has(name))
  ) {
    const location = await locationFor(name, dirname(path));
    if (location === undefined || location === path) {
      tell(`Did not write "${name}": it is hidden, a link, or outside the workflow's folder.`);
      continue;
    }
    const present = existsSync(location) ? identityOf(location).hash : undefined;
    if (present === hash) {
      continue;
    }
    if (present !== undefined && !Object.values(saved).some((file) => file.hash === present)) {
      const suffix = `.${present.slice(0, 8)}.kept`;
      await rename(location, location + suffix);
      tell(`Another "${name}" was in the way, and is now "${name}${suffix}".`);
    }
    await mkdir(dirname(location), { recursive: true });
    await deliver(piecesOf(services.objects, hash, size), location);
  }
  await deliver([printScript(draft)], path);
}
