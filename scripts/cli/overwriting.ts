import { stat } from "node:fs/promises";
import { ProblemError } from "../../functions/chain/problem.ts";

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
