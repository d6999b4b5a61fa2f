import { existsSync } from "node:fs";
import { join } from "node:path";
import { ProblemError } from "../chain/problem.ts";

/** Not a data folder's name for it, so that a backup is never served or written to by mistake. */
export const BACKUP_CATALOG = "cairn-backup.db";

/** A backup would get an empty catalog, to whose `gc` every one of its blobs is garbage. */
export function refuseBackup(data: string): void {
  if (existsSync(join(data, BACKUP_CATALOG))) {
    throw new ProblemError(`"${data}" is a backup, not a data folder.`, {
      mend: "To use it, run: cairn restore BACKUP --data NEW_FOLDER",
    });
  }
}
