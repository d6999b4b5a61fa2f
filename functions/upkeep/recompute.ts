/** Executes an action again, whether or not it has a result. */
import { commit } from "../../db/catalog.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import type { Workflow } from "../../db/workflows.ts";
import { ARTIFACT_KINDS, type ArtifactKind } from "../chain/artifacts.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import type { Action, Result } from "../chain/objects.ts";
import type { Reference } from "../chain/references.ts";
import type { Ending, Task } from "../chain/scheduler.ts";
import { commandNamed } from "../commands/registry.ts";
import { computeInto, isRepeatable } from "../execute/action.ts";
import type { Services } from "../execute/services.ts";

/** Today's version of a command may not give what an earlier one gave. */
export function isRecomputable(action: Action): boolean {
  return isRepeatable(action) && commandNamed(action.command)?.version === action.version;
}

/**
 * Stores the outputs, which mends any damaged copy of them, and records nothing. `known` says what
 * kinds the inputs are; one that is no other kind is a file.
 */
export async function recompute(
  services: Services,
  workflow: Workflow,
  action: Action,
  known: readonly Reference[],
): Promise<{ hash: Hash; result: Result }> {
  const kinds: Record<string, ArtifactKind> = {};
  for (const [role, input] of Object.entries(action.inputs)) {
    const isKnownAs = (kind: string) =>
      known.some((one) => one.hash === input && one.kind === kind);
    kinds[role] = ARTIFACT_KINDS.find((kind) => kind !== "file" && isKnownAs(kind)) ?? "file";
  }
  return await computeAfresh(services, workflow, { action, key: hashObject(action), kinds });
}

async function computeAfresh(
  services: Services,
  workflow: Workflow,
  task: Task,
): Promise<{ hash: Hash; result: Result }> {
  // The steps of a template or a call are actions of their own.
  async function executeAfresh(step: Task): Promise<Ending> {
    const { result } = await computeAfresh(services, workflow, step);
    return { status: "ran", result, ms: 0 };
  }
  const batch = new ObjectBatch(services.objects);
  const execution = { workflow, user: workflow.owner, signal: new AbortController().signal };
  try {
    const made = await computeInto(batch, { ...services, executeAfresh }, task, execution);
    await commit(services.catalog, await batch.statements());
    return made;
  } finally {
    await batch.abandon();
  }
}
