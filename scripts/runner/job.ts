/** Computes one job, with the same executor as any host, in a store that lasts as long as the job. */
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { commit } from "../../db/catalog.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import type { Workflow } from "../../db/workflows.ts";
import type { Draft } from "../../functions/chain/draft.ts";
import type { Hash } from "../../functions/chain/hash.ts";
import type { Result } from "../../functions/chain/objects.ts";
import { DeclinedError, ProblemError } from "../../functions/chain/problem.ts";
import { referencesOf } from "../../functions/chain/references.ts";
import { SIGNATURES } from "../../functions/commands/signatures.ts";
import { computeInto } from "../../functions/execute/action.ts";
import type { Assignment } from "../../functions/execute/jobs/polling.ts";
import { type Machine, openMachine } from "../../functions/hosts/machine.ts";
import type { Variables } from "../../functions/hosts/settings.ts";
import { hostAnswers } from "../../functions/hosts/steps/answers.ts";
import { type Invocation, signatureNamed } from "../../functions/script/signature.ts";
import { hasHostStep, mapNested } from "../../functions/script/wiring.ts";
import { type Server, ServerError } from "./server.ts";
import { Transfer } from "./transfer.ts";

export type Workshop = {
  readonly server: Server;
  /** Its threads and its Pythons serve every job. */
  readonly machine: Machine;
  /** Where the jobs' stores are made. */
  readonly scratch: string;
  /** What steps have as `$CAIRN_FOLDER`, and may name as secrets. */
  readonly folder: string;
  readonly variables: Variables;
};

export type Watcher = { readonly signal: AbortSignal; log(label: string, line: string): void };

/** The rows of a step come as many jobs, one revision after another. */
let lastDraft: { revision: Hash; draft: Draft } | undefined;

/** Another version may give another output, which would then stand under this key for ever. */
function requireSameVersions(invocation: Invocation): Invocation {
  const { command, version, args } = invocation;
  const signature = signatureNamed(SIGNATURES, command);
  if (signature === undefined || signature.version !== version) {
    throw new DeclinedError(`The runner does not have version ${version} of ${command}.`, {
      mend: "Give it the server's version of Cairn.",
    });
  }
  for (const [name, { type }] of Object.entries(signature.parameters)) {
    const value = args[name];
    if (value !== undefined) {
      mapNested(type, value, requireSameVersions);
    }
  }
  return invocation;
}

function workflowNamed(id: string): Workflow {
  const looks = { title: "", path: null, folder: "", accent: null, font: null };
  return { id, owner: id, ...looks, archived: false, createdAt: 0, updatedAt: 0 };
}

/** Resolves when the server has all that the result names. It throws if the cell fails. */
export async function doJob(
  { server, machine, scratch, folder, variables }: Workshop,
  { attempt, workflow, revision, task }: Assignment,
  { signal, log }: Watcher,
): Promise<Result> {
  requireSameVersions(task.action);
  const data = join(scratch, attempt);
  const store = await openMachine({ data, variables: {} });
  const batch = new ObjectBatch(store.objects);
  try {
    const transfer = new Transfer(server, attempt, store.objects, signal);
    const inputs = Object.entries(task.action.inputs);
    await transfer.download(inputs.map(([role, hash]) => ({ hash, kind: task.kinds[role] })));
    // A step's output is cleared of the secrets that any other step names.
    let draft = lastDraft?.revision === revision ? lastDraft.draft : undefined;
    if (draft === undefined && hasHostStep(task.action, SIGNATURES)) {
      draft = await transfer.draft(revision);
      lastDraft = { revision, draft };
    }
    // Not the library, the network or the models: those would be this machine's, not the server's.
    const answers = {
      ...hostAnswers({ variables, folder, draft, log }),
      python: machine.answers.python,
    };
    const services = { ...store, runner: machine.runner, answers };
    const execution = { workflow: workflowNamed(workflow), user: "", signal };
    const { result } = await computeInto(batch, services, task, execution);
    await commit(store.catalog, await batch.statements());
    const outputs = referencesOf(result).filter(({ kind }) => kind !== "action");
    await transfer.upload(outputs).catch((error) => {
      throw error instanceof ServerError
        ? new ProblemError(`This cell ran, but its output could not be stored. ${error.message}`)
        : error;
    });
    return result;
  } finally {
    await batch.abandon();
    store.close();
    await rm(data, { recursive: true, force: true });
  }
}
