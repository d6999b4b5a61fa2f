import { stat } from "node:fs/promises";
import { ProblemError } from "../../functions/chain/problem.ts";
import type { WorkflowFile } from "./workflow-file.ts";
import { locateFiles } from "./workflow-inputs.ts";

/** Also under another spelling, or through a link. */
export async function isSameFile(one: string, other: string): Promise<boolean> {
  const [first, second] = await Promise.all(
    [one, other].map((path) => stat(path, { bigint: true }).catch(() => undefined)),
  );
  return first?.isFile() === true && first.dev === second?.dev && first.ino === second.ino;
}

export async function refuseOverwriting(
  workflow: string,
  option: string,
  target: string | undefined,
): Promise<void> {
  if (target !== undefined && target !== "-" && await isSameFile(workflow, target)) {
    throw new ProblemError(`${option} names the workflow itself, which would be lost.`, {
      mend: "Name another file.",
    });
  }
}

/** `targets` are files to write, by option. Each run would read what the last one wrote. */
export async function refuseReplacing(
  file: WorkflowFile,
  targets: Readonly<Record<string, string | undefined>>,
): Promise<void> {
  for (const [option, target] of Object.entries(targets)) {
    if (target === undefined || target === "-") {
      continue;
    }
    for (const [name, location] of await locateFiles(file)) {
      if (await isSameFile(location, target)) {
        throw new ProblemError(`${option} names "${name}", which the workflow reads.`, {
          mend: "Name another file.",
        });
      }
    }
  }
}
