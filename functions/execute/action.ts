/**
 * Executes one action, once, however many instances are asked to.
 *
 * Whoever finds no result takes the key's lease, and renews it while it computes. The others ask
 * again until there is a result, which they report as reused, or until the lease is free: its
 * holder failed, was cancelled, or died and let it expire. The blobs, then the rows that name them,
 * the result and the end of the lease are written in that order, the last three in one transaction.
 * So a crash at any point leaves either a whole result or none.
 */
import { commit, randomId } from "../../db/catalog.ts";
import { storageProblemOf, SWEPT } from "../../db/faults.ts";
import { hold } from "../../db/holdings.ts";
import { forgetResultsWith, noticeLosses } from "../../db/losses.ts";
import { ObjectBatch } from "../../db/object-batch.ts";
import { damagedIn, DamageError } from "../../db/object-store.ts";
import {
  type Claim,
  claimKey,
  endAttempt,
  recordResult,
  renewLease,
  type Standing,
} from "../../db/results.ts";
import { keepTrace } from "../../db/timing.ts";
import type { Workflow } from "../../db/workflows.ts";
import type { Hash } from "../chain/hash.ts";
import type { Action, Result } from "../chain/objects.ts";
import { DeclinedError, type Problem, ProblemError } from "../chain/problem.ts";
import type { Ending, Task } from "../chain/scheduler.ts";
import { readObject } from "../chain/store.ts";
import { accountFor } from "./account.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import type { Usage } from "../script/model-use.ts";
import { paysForModel } from "../script/paying.ts";
import { setupIn } from "../script/setup.ts";
import { isMarked, isPinned } from "../script/wiring.ts";
import { askingAs } from "./answers.ts";
import type { Storage } from "./runner.ts";
import type { Services } from "./services.ts";

export type Execution = {
  readonly workflow: Workflow;
  readonly user: string;
  readonly signal: AbortSignal;
  progress?(fraction: number): void;
  spend?(more: Partial<Usage>): void;
};

const LONGEST_PAUSE_MS = 400;
const MOST_MISSES = 3;

/** Whether executing an action again would give the same result, and do nothing else. */
export function isRepeatable(action: Pick<Action, "command" | "args">): boolean {
  return !isPinned(action, SIGNATURES) && !isMarked(action, "effect", SIGNATURES) &&
    !paysForModel(action, SIGNATURES, setupIn(action.args));
}

export async function executeAction(
  services: Services,
  task: Task,
  execution: Execution,
): Promise<Ending> {
  if (services.executeAfresh !== undefined) {
    return await services.executeAfresh(task);
  }
  const { catalog, host, leaseMs } = services;
  const { workflow, user, signal } = execution;
  const started = performance.now();
  const elapsed = () => performance.now() - started;
  const { id } = workflow;
  const account = accountFor(workflow, task.action);
  const claim = { id: randomId(), account, workflow: id, key: task.key, user, host };
  let misses = 0;
  for (let pause = 10; !signal.aborted; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    const standing = await claimKey(catalog, claim, leaseMs);
    if (standing.state === "done") {
      const result = await reuse(services, id, standing, ++misses > MOST_MISSES);
      if (result !== undefined) {
        return { status: "reused", result, ms: elapsed() };
      }
    }
    if (standing.state === "leased") {
      const ending = await attempt(services, task, claim, execution, elapsed);
      return ending.status === "declined" && await services.handOver?.(task, signal) || ending;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  return { status: "cancelled", ms: elapsed() };
}

/** Nothing if the result has lost its data, or `gc` has just taken it: it is forgotten by then. */
async function reuse(
  { catalog, objects }: Services,
  workflow: string,
  { result: hash, repeatable }: Extract<Standing, { state: "done" }>,
  isLastTry: boolean,
): Promise<Result | undefined> {
  const mayMiss = repeatable && !isLastTry;
  if (mayMiss && await noticeLosses(objects, [hash])) {
    return undefined;
  }
  try {
    await commit(catalog, [hold(catalog, workflow, { hash, kind: "result" })]);
    return await readObject(objects, hash, "result");
  } catch (error) {
    if (!mayMiss || !(error instanceof DamageError || storageProblemOf(error)?.problem === SWEPT)) {
      throw error;
    }
    await forgetResultsWith(catalog, [hash]);
  }
}

/** Computes an action into a batch, which then has the action and its result too. */
export async function computeInto(
  batch: ObjectBatch,
  services: Services,
  task: Task,
  { workflow, user, signal, progress = () => {}, spend = () => {} }: Execution,
): Promise<{ hash: Hash; result: Result }> {
  const { objects } = services;
  const traced = keepTrace();
  const storage: Storage = {
    read: (hash, size) => traced(() => batch.read(hash, size)),
    writeBytes: (bytes) => traced(() => batch.writeBytes(bytes)),
    writeObject: (object) => traced(() => batch.writeObject(object)),
    ask: askingAs({
      services,
      workflow,
      user,
      action: task.action,
      batch,
      signal,
      progress,
      spend,
    }),
    sizeOf: (hash) => traced(() => objects.sizeOf(hash)),
    readRange: (hash, size, range) => traced(() => objects.readRange(hash, size, range)),
  };
  const result = await services.runner({ task, storage, signal, progress });
  await batch.writeObject(task.action);
  return { hash: await batch.writeObject(result), result };
}

async function attempt(
  services: Services,
  task: Task,
  claim: Claim,
  execution: Execution,
  elapsed: () => number,
): Promise<Ending> {
  const { catalog, objects, leaseMs } = services;
  const batch = new ObjectBatch(objects);
  const renew = () => renewLease(catalog, claim, leaseMs).catch(services.logFault);
  const heartbeat = setInterval(renew, leaseMs / 4);
  try {
    const { hash, result } = await computeInto(batch, services, task, execution);
    await commit(catalog, [
      ...await batch.statements(),
      recordResult(catalog, claim, hash, isRepeatable(task.action)),
      hold(catalog, claim.workflow, { hash, kind: "result" }),
      ...endAttempt(catalog, claim, { status: "ran", ms: elapsed() }),
    ]);
    return { status: "ran", result, ms: elapsed() };
  } catch (error) {
    await batch.abandon();
    const ending = execution.signal.aborted ? { status: "cancelled", ms: elapsed() } as const : {
      status: error instanceof DeclinedError ? "declined" : "failed",
      problem: problemOf(error, services),
      ms: elapsed(),
    } as const;
    // A file that is read in pieces is checked where the cell runs, which may be on a thread.
    const damaged = error instanceof ProblemError ? damagedIn(error.problem) : undefined;
    if (damaged !== undefined) {
      await forgetResultsWith(catalog, [damaged]).catch(services.logFault);
    }
    await commit(catalog, endAttempt(catalog, claim, ending)).catch(services.logFault);
    return ending;
  } finally {
    clearInterval(heartbeat);
  }
}

/** The text of a fault may hold paths and queries, so only its sort is shown to users. */
export function problemOf(error: unknown, services: Services): Problem {
  if (error instanceof ProblemError) {
    return error.problem;
  }
  services.logFault(error);
  const fault = storageProblemOf(error);
  if (fault !== undefined) {
    return fault.problem;
  }
  if (
    /^RangeError: .*(?:allocation|maximum size|invalid .*length)|out of memory/i.test(String(error))
  ) {
    return { message: "This host ran out of memory.", mend: "Filter or select first." };
  }
  return {
    message: "This cell met a fault in Cairn or its storage.",
    mend: "Run it again. The host's log has the details.",
  };
}
