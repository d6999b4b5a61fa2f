import { Buffer } from "node:buffer";
import { open, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { constants, gunzipSync } from "node:zlib";
import { placesOf } from "../../db/places.ts";
import { CONTENTS_NAME } from "../../functions/archives/format.ts";
import { sendArchive } from "../../functions/archives/send.ts";
import { counted } from "../../functions/chain/counted.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { JSON_OPTION, printJson, sizeText } from "./listing.ts";
import { BRANCH_OPTION, type Opened, withWorkflow, WORKFLOW_HELP } from "./opening.ts";
import { deliver } from "./output.ts";
import { defineSubcommand, EXIT } from "./subcommand.ts";
import { showCount, tell } from "./terminal.ts";

/** Whether a file, gzipped or not, starts with the entry that an archive starts with. */
async function isArchive(file: string): Promise<boolean> {
  const handle = await open(file);
  const { buffer } = await handle.read({ buffer: Buffer.alloc(1024) }).finally(() =>
    handle.close()
  );
  const head = buffer[0] === 0x1f && buffer[1] === 0x8b
    ? gunzipSync(buffer, { finishFlush: constants.Z_SYNC_FLUSH })
    : buffer;
  return head.toString("latin1").startsWith(`${CONTENTS_NAME}\0`);
}

/** `cairn export *.cairn` would else write the first workflow over the second. */
async function refuseOtherFile(file: string): Promise<void> {
  const found = file === "-" ? undefined : await stat(file).catch(() => undefined);
  if (found?.isFile() && found.size > 0 && !await isArchive(file).catch(() => false)) {
    throw new ProblemError(`"${file}" is not an archive, and was left as it is.`, {
      mend: "Name a new file.",
    });
  }
}

async function writeArchive(
  { machine, workflow, branch }: Opened,
  file: string,
  options: { branch?: string; "no-results"?: boolean },
): Promise<{ objects: number; bytes: number }> {
  await refuseOtherFile(file);
  const places = options.branch ? [{ branch }] : await placesOf(machine.catalog, workflow.id);
  const { stream, objects, bytes } = await sendArchive(machine, workflow, {
    branches: places.map((place) => place.branch),
    results: !options["no-results"],
    progress: (done, of) => showCount(`Writing object ${done} of ${of}…`),
  });
  await deliver(
    /\.t?gz$/.test(file) ? stream.pipeThrough(new CompressionStream("gzip")) : stream,
    file,
  );
  tell(`Exported ${counted(objects, "object")}, ${sizeText(bytes)}.`);
  return { objects, bytes };
}

export const subcommand = defineSubcommand({
  help: `Usage: cairn export WORKFLOW [-o] ARCHIVE [--branch NAME] [--no-results] [--json]
       cairn export WORKFLOW --site FOLDER [--branch NAME] [--json]

Writes one tar file with every branch, its history and files, and the results that its head has now.
A name that ends in .gz or .tgz is compressed, and - is stdout. It replaces no file but an archive.

With --site it runs what is missing, but no effect, and writes the read-only page as a folder that any
file host can serve. That has the head's text, files and results, and no history.
${WORKFLOW_HELP}

  --branch NAME  Only this branch
  --no-results   Leave the results out
  --json         Print what was written, as JSON
  --data DIR     The data folder`,
  options: {
    output: { type: "string", short: "o" },
    site: { type: "boolean" },
    "no-results": { type: "boolean" },
    ...BRANCH_OPTION,
    ...JSON_OPTION,
  },
  operands: ["WORKFLOW", "[ARCHIVE]"],
  run(call) {
    const { options } = call;
    const [name, target = options.output] = call.operands;
    if (target === undefined || resolve(target) === resolve(name)) {
      throw new ProblemError(`Name the ${options.site ? "folder" : "archive"} to write.`);
    }
    if (target === "-" && (options.json || options.site)) {
      throw new ProblemError("Only an archive goes to stdout, and then without --json.");
    }
    return withWorkflow(call, name, async (opened) => {
      const written = options.site
        ? await (await import("./site-folder.ts")).writeSite(opened, target)
        : await writeArchive(opened, target, options);
      if (options.json) {
        await printJson({ path: resolve(target), ...written });
      }
      return "failed" in written && written.failed > 0 ? EXIT.failed : EXIT.done;
    });
  },
});
