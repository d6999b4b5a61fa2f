import { existsSync } from "node:fs";
import { chmod, copyFile, mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { folderBlobs } from "../../db/folder-blobs.ts";
import { localClient } from "../../db/local-client.ts";
import { takingTurns } from "../../db/maintenance.ts";
import { migrate } from "../../db/migrate.ts";
import { datasets, workflows } from "../../db/schema.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { BACKUP_CATALOG } from "../../functions/hosts/backup-folder.ts";
import type { Machine } from "../../functions/hosts/machine.ts";
import { type Copied, copyStore } from "../../functions/upkeep/copy-store.ts";
import { reportCopy } from "./copying.ts";
import { JSON_OPTION } from "./listing.ts";
import { withMachine } from "./opening.ts";
import { defineSubcommand } from "./subcommand.ts";
import { showCount } from "./terminal.ts";

/** An earlier version's catalog is brought up to date in a copy, so the backup is only read. */
async function restore(machine: Machine, folder: string, scratch: string): Promise<Copied> {
  const { catalog } = machine;
  if (await catalog.$count(workflows) + await catalog.$count(datasets) > 0) {
    throw new ProblemError(
      "The catalog has workflows or datasets, and restoring overwrites none.",
      {
        mend: "Restore into a new folder, with --data DIR, or into a new database.",
      },
    );
  }
  const copy = join(scratch, BACKUP_CATALOG);
  await copyFile(join(folder, BACKUP_CATALOG), copy);
  await chmod(copy, 0o600);
  const client = await localClient(copy);
  try {
    await migrate(client);
    const from = { client, blobs: folderBlobs(join(folder, "blobs")) };
    return await copyStore(
      from,
      { client: catalog.$client, blobs: machine.objects.blobs },
      showCount,
    );
  } finally {
    client.close();
  }
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn restore FOLDER [--json]

Copies a backup into an empty catalog and its blob store, checking every object. They need not be of
the sort that was backed up, so this also moves data to a libSQL server and a bucket, or back.
Start servers after it has ended. If it is cut off, run it again.

  --json      Print JSON
  --data DIR  The data folder`,
  options: JSON_OPTION,
  operands: ["FOLDER"],
  run(call) {
    const [folder] = call.operands;
    if (!existsSync(join(folder, BACKUP_CATALOG))) {
      throw new ProblemError(`"${folder}" is not a finished backup: it has no ${BACKUP_CATALOG}.`);
    }
    return withMachine(call, async (machine) => {
      const scratch = await mkdtemp(join(call.data, "restoring-"));
      const copied = await takingTurns(machine, () => restore(machine, folder, scratch))
        .finally(() => rm(scratch, { recursive: true, force: true }));
      return reportCopy("Restored", copied, call.options.json);
    });
  },
});
