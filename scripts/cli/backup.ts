import { existsSync } from "node:fs";
import { copyFile, mkdir, readdir, rename, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client/sqlite3";
import { settleSetting } from "../../db/accounts.ts";
import { randomId } from "../../db/catalog.ts";
import { flushFolder, folderBlobs } from "../../db/folder-blobs.ts";
import { localClient } from "../../db/local-client.ts";
import { takingTurns } from "../../db/maintenance.ts";
import { migrate } from "../../db/migrate.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { BACKUP_CATALOG } from "../../functions/hosts/backup-folder.ts";
import type { Machine } from "../../functions/hosts/machine.ts";
import { type Copied, copyStore } from "../../functions/upkeep/copy-store.ts";
import { reportCopy } from "./copying.ts";
import { JSON_OPTION } from "./listing.ts";
import { withExistingData } from "./opening.ts";
import { defineSubcommand } from "./subcommand.ts";
import { showCount, tell } from "./terminal.ts";
import { fileProblem } from "./file-problem.ts";

const UNFINISHED = "cairn-backup.unfinished";

/** A setting that tells one installation from another. A restored catalog keeps it. */
const IDENTITY = "identity";

/** Run from the wrong folder, a backup would else replace another installation's. */
async function refuseAnothers({ catalog }: Machine, folder: string): Promise<void> {
  const ours = await settleSetting(catalog, IDENTITY, randomId());
  const earlier = join(folder, BACKUP_CATALOG);
  if (!existsSync(earlier)) {
    return;
  }
  // `localClient` would write to the file, by giving it a write-ahead log.
  const client = createClient({ url: pathToFileURL(earlier).href });
  const theirs = await client.execute("select value from settings where name = ?", [IDENTITY])
    // One that cannot be read is worth replacing.
    .then(({ rows }) => rows[0]?.value, () => ours).finally(() => client.close());
  if (theirs !== ours) {
    throw new ProblemError(`"${folder}" is a backup of other data, and was left as it is.`, {
      mend: "Check --data, or name a new folder.",
    });
  }
}

/** The last backup's catalog stands until the new one, with all its blobs, is whole. */
async function backUp(machine: Machine, folder: string): Promise<Copied> {
  const aside = join(folder, UNFINISHED);
  await rm(aside, { recursive: true, force: true });
  await mkdir(aside);
  const client = await localClient(join(aside, BACKUP_CATALOG));
  try {
    await migrate(client);
    const from = { client: machine.catalog.$client, blobs: machine.objects.blobs };
    const blobs = folderBlobs(join(folder, "blobs"));
    await blobs.dropStaged(Infinity);
    const copied = await copyStore(from, { client, blobs }, showCount);
    // This empties the write-ahead log into the file, which then stands alone.
    await client.execute("pragma journal_mode = delete");
    client.close();
    const catalog = join(folder, BACKUP_CATALOG);
    if (copied.damaged.length > 0 && existsSync(catalog)) {
      const kept = `${catalog}.${Date.now()}.kept`;
      await copyFile(catalog, kept);
      tell(`The last backup's catalog may be the sounder one, so it is kept as ${kept}.`);
    }
    await rename(join(aside, BACKUP_CATALOG), catalog);
    await flushFolder(folder);
    await rm(aside, { recursive: true });
    return copied;
  } finally {
    client.close();
  }
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn backup FOLDER [--json]

Copies the catalog as it is at one moment, and every blob, checking each. Servers may go on working.
Into an earlier backup of the same data it copies only the new blobs, and replaces the catalog.
A backup holds every account's data, sessions and password hashes: keep it private.

  --json      Print JSON
  --data DIR  The data folder`,
  options: JSON_OPTION,
  operands: ["FOLDER"],
  run: (call) =>
    withExistingData(call, async (machine) => {
      const [name] = call.operands;
      const folder = resolve(name);
      await mkdir(folder, { recursive: true, mode: 0o700 }).catch((error) => {
        throw fileProblem("make the folder", name, error);
      });
      const isBackup = [BACKUP_CATALOG, UNFINISHED].some((part) => existsSync(join(folder, part)));
      if (!isBackup && (await readdir(folder)).length > 0) {
        throw new ProblemError(`"${name}" is neither empty nor a backup.`, {
          mend: "Name a new folder.",
        });
      }
      await refuseAnothers(machine, folder);
      const copied = await takingTurns(machine, () => backUp(machine, folder));
      return reportCopy("Backed up", copied, call.options.json);
    }),
});
