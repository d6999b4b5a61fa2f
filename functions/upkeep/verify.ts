/**
 * Runs a snapshot again and compares every hash. Opening it checks that each action's inputs are
 * the files and the outputs above it. So if every action gives its result again, the whole follows
 * from the sources; and one that does not is found alone, not with all the cells below it.
 */
import type { Workflow } from "../../db/workflows.ts";
import { canonical } from "../chain/canonical.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import type { Action, Result } from "../chain/objects.ts";
import { describeProblem } from "../chain/problem.ts";
import { type Reference, referencesOf } from "../chain/references.ts";
import { commandNamed } from "../commands/registry.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { isRepeatable, problemOf } from "../execute/action.ts";
import { followsFromText } from "../execute/rereading.ts";
import type { Services } from "../execute/services.ts";
import { openSnapshot } from "../execute/snapshot-states.ts";
import { lineNumbers } from "../script/print.ts";
import { isMarked } from "../script/wiring.ts";
import { recompute } from "./recompute.ts";
import type { Progress } from "./store.ts";

export type Verdict = {
  /** `pinned` stands for effects too: neither is run. `absent`: the snapshot has no result. */
  readonly status: "same" | "different" | "failed" | "pinned" | "absent";
  readonly recorded?: Hash;
  readonly recomputed?: Hash;
  readonly detail?: string;
};

export type VerifiedCell = Verdict & {
  readonly id: string;
  readonly line: number;
  readonly command: string;
  readonly text: string;
};

export async function verifySnapshot(
  services: Services,
  workflow: Workflow,
  snapshot: Hash,
  progress: Progress,
): Promise<VerifiedCell[]> {
  const { draft, states } = await openSnapshot(services, snapshot);
  const lines = lineNumbers(draft);
  const artifacts = states.flatMap(({ result }) => result ? referencesOf(result) : []);
  const cells: VerifiedCell[] = [];
  for (const [index, { entry: { id, cell }, status, action, result }] of states.entries()) {
    const place = { id, line: lines[index], command: cell.command, text: cell.text };
    if (status !== "frozen" && !followsFromText(cell)) {
      cells.push({
        ...place,
        status: "failed",
        detail: "It was stored with other arguments than its text gives.",
      });
    } else if (!cell.inert && status !== "frozen") {
      progress(`line ${lines[index]}: ${cell.command}…`);
      const verdict: Verdict = action && result
        ? await verdictOn(services, workflow, action, result, artifacts)
        : {
          status: isMarked(cell, "effect", SIGNATURES) ? "pinned" : "absent",
          detail: "It has no result in this snapshot.",
        };
      cells.push({ ...place, ...verdict });
    }
  }
  return cells;
}

async function verdictOn(
  services: Services,
  workflow: Workflow,
  action: Action,
  expected: Result,
  artifacts: readonly Reference[],
): Promise<Verdict> {
  const recorded = hashObject(expected);
  if (!isRepeatable(action)) {
    return { status: "pinned", recorded };
  }
  try {
    const { hash: recomputed, result } = await recompute(services, workflow, action, artifacts);
    if (recomputed === recorded) {
      return { status: "same", recorded, recomputed };
    }
    const isSameData = canonical(result.outputs) === canonical(expected.outputs);
    const version = commandNamed(action.command)?.version;
    const detail = `Its ${isSameData ? "messages" : "outputs"} differ.` +
      (version === action.version
        ? ""
        : ` It was made by version ${action.version} of ${action.command}, and this is ${version}.`);
    return { status: "different", recorded, recomputed, detail };
  } catch (error) {
    return { status: "failed", recorded, detail: describeProblem(problemOf(error, services)) };
  }
}
