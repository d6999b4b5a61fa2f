/** The files that cells wrote, copied from the catalog into a folder. */
import { mkdir } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { type ObjectStore, piecesOf } from "../../db/object-store.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import { shownOf } from "../../functions/chain/shown.ts";
import type { CellState } from "../../functions/chain/states.ts";
import { fileProblem } from "./file-problem.ts";
import { deliver } from "./output.ts";
import { isSameFile } from "./overwriting.ts";
import { tell } from "./terminal.ts";
import type { WorkflowFile } from "./workflow-file.ts";

/** Of two with one name the lower counts, as it does for a cell below. */
function writtenBy(states: readonly CellState[]): Map<string, string> {
  const written = new Map<string, string>();
  for (const { entry, result } of states) {
    // An earlier file of that name must not pass for what a failed step was to make.
    entry.cell.writes.forEach(({ file, name = "" }) => file && written.delete(name));
    for (const { fileName, hash } of result ? shownOf(result) : []) {
      fileName !== undefined && written.set(fileName, hash);
    }
  }
  return written;
}

/** The workflow, and the files that it takes from the disk and not from a cell above. */
function sourcesOf({ path, draft }: WorkflowFile): string[] {
  const made = new Set<string | undefined>();
  const sources = [path];
  for (const { cell: { reads, writes } } of draft.entries) {
    for (const read of reads) {
      if (read.from === "file" && !made.has(read.name)) {
        sources.push(resolve(dirname(path), read.name));
      }
    }
    writes.forEach(({ file, name }) => file && made.add(name));
  }
  return sources;
}

export async function saveWrittenFiles(
  objects: ObjectStore,
  workflow: WorkflowFile,
  states: readonly CellState[],
  folder: string,
): Promise<void> {
  const written = writtenBy(states);
  const sources = sourcesOf(workflow);
  for (const name of written.keys()) {
    const path = join(folder, name);
    if (isAbsolute(name) || relative(folder, path).split(sep)[0] === "..") {
      throw new ProblemError(`Nothing was saved: "${name}" would be outside ${folder}.`);
    }
    if ((await Promise.all(sources.map((source) => isSameFile(source, path)))).includes(true)) {
      throw new ProblemError(`Nothing was saved: "${path}" is the workflow, or a file it reads.`, {
        mend: "Give --save another folder.",
      });
    }
  }
  for (const [name, hash] of written) {
    const path = join(folder, name);
    await mkdir(dirname(path), { recursive: true }).catch((error) => {
      throw fileProblem("make the folder of", path, error);
    });
    // A file named "-" is not stdout.
    await deliver(piecesOf(objects, hash, await objects.sizeOf(hash)), resolve(path));
    tell(`Saved ${path}`);
  }
  if (written.size === 0) {
    tell("warning: No cell wrote a file to save. A script names its files in outputs=.");
  }
}
