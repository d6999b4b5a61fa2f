/** The ways in which a job ends. */
import { type Catalog, commit } from "../../../db/catalog.ts";
import { heldKinds, hold } from "../../../db/holdings.ts";
import { endTwins, type Job, moveJob } from "../../../db/jobs.ts";
import { ObjectBatch } from "../../../db/object-batch.ts";
import { personById } from "../../../db/people.ts";
import { type Claim, endAttempt, recordResult } from "../../../db/results.ts";
import { isAtLeast, membershipOf, type Workflow } from "../../../db/workflows.ts";
import type { Result } from "../../chain/objects.ts";
import { type Problem, ProblemError } from "../../chain/problem.ts";
import { type Reference, referencesOf } from "../../chain/references.ts";
import type { Ending } from "../../chain/scheduler.ts";
import { accountFor } from "../account.ts";
import { isRepeatable } from "../action.ts";
import type { Place } from "../revisions.ts";
import type { Services } from "../services.ts";

/** It may be the cell that brings its runners down. */
const MOST_TRIES = 3;

/** Longer than an instance's, since a runner is further away. */
export const runnerLeaseMs = ({ leaseMs }: Services): number => 3 * leaseMs;

export function isSilent(services: Services, job: Job): boolean {
  return job.status === "running" && job.silentMs > runnerLeaseMs(services);
}

export function claimOf(workflow: Workflow, job: Job): Claim {
  return {
    id: job.attempt ?? "",
    account: accountFor(workflow, job.task.action),
    workflow: workflow.id,
    key: job.key,
    user: job.errand.user,
    host: `runner@${job.runner}`,
  };
}

export async function workflowOf(catalog: Catalog, id: string): Promise<Workflow | undefined> {
  return (await membershipOf(catalog, "", { id }, true))?.workflow;
}

/** Nothing if the job's run has been cancelled, or its user may no longer run the workflow. */
export async function placeOf(
  catalog: Catalog,
  job: Pick<Job, "workflow" | "errand">,
): Promise<Place | undefined> {
  const { user, branch: name, cancellations } = job.errand;
  const person = await personById(catalog, user);
  const membership = person && !person.suspended
    ? await membershipOf(catalog, user, { id: job.workflow }, person.admin)
    : undefined;
  const branch = membership?.branches.find((one) => one.name === name);
  return membership && isAtLeast(membership.role, "editor") &&
      branch?.cancellations === cancellations
    ? { workflow: membership.workflow, branch }
    : undefined;
}

/** A hash is not a permission: a runner may name only what the workflow has, or it has sent. */
export async function requireHeld(
  catalog: Catalog,
  workflow: string,
  references: readonly Reference[],
): Promise<void> {
  const held = await heldKinds(catalog, workflow, references.map(({ hash }) => hash));
  const known = new Set(held.map(({ hash, kind }) => hash + kind));
  const lacking = references.find(({ hash, kind }) => !known.has(hash + kind));
  if (lacking !== undefined) {
    throw new ProblemError(`The ${lacking.kind} ${lacking.hash} must be sent first.`);
  }
}

async function storeResult(
  { catalog, objects }: Services,
  workflow: Workflow,
  job: Job,
  { result, ms }: { result: Result; ms: number },
): Promise<void> {
  if (result.key !== job.key) {
    throw new ProblemError(`This result is of the key ${result.key}, and the job's is ${job.key}.`);
  }
  const outputs = referencesOf(result).filter(({ kind }) => kind !== "action");
  await requireHeld(catalog, workflow.id, outputs);
  const batch = new ObjectBatch(objects);
  await batch.writeObject(job.task.action);
  const hash = await batch.writeObject(result);
  const claim = claimOf(workflow, job);
  await commit(catalog, [
    ...await batch.statements(),
    recordResult(catalog, claim, hash, isRepeatable(job.task.action)),
    hold(catalog, workflow.id, { hash, kind: "result" }),
    ...endAttempt(catalog, claim, { status: "ran", ms }),
    moveJob(catalog, job, { status: "ran", log: job.log }),
  ]);
}

/** Records how a runner says that its job ended. */
export async function endJob(
  services: Services,
  workflow: Workflow,
  job: Job,
  ending: Ending,
): Promise<void> {
  const { catalog } = services;
  if ("result" in ending) {
    return storeResult(services, workflow, job, ending);
  }
  const { status, ms } = ending;
  const problem = "problem" in ending ? ending.problem : undefined;
  await commit(catalog, [
    ...endAttempt(catalog, claimOf(workflow, job), { status, problem, ms }),
    moveJob(catalog, job, { status, problem, log: job.log }),
    // Somebody who pressed Run twice does not mean a failing step to be tried twice.
    ...status === "failed" ? [endTwins(catalog, job, { status, problem })] : [],
  ]);
}

/**
 * For a job whose runner is gone. One that only computes waits for another. A host step may have
 * done half of its work, so a person decides whether it runs again.
 */
export async function giveUpOn(
  services: Services,
  job: Job,
  cause: "went silent" | "was stopped",
): Promise<void> {
  const { catalog } = services;
  const workflow = await workflowOf(catalog, job.workflow);
  const mayRepeat = isRepeatable(job.task.action);
  const problem: Problem = {
    message: `The runner "${job.runner}" ${cause} before this cell had ended.`,
    mend: mayRepeat ? "Run it again." : "It may have run in part. Check that, and run it again.",
    printed: job.log || undefined,
  };
  const isOver = !mayRepeat || job.tries >= MOST_TRIES;
  const status = job.isWithdrawn ? "cancelled" : isOver ? "failed" : "waiting";
  const told = status === "cancelled" ? undefined : problem;
  const change = { status, problem: isOver ? told : null, attempt: null, log: job.log } as const;
  const { rowsAffected } = await moveJob(catalog, job, change);
  if (rowsAffected === 1 && workflow !== undefined) {
    const ending = { status: status === "waiting" ? "declined" : status, problem: told } as const;
    await commit(catalog, endAttempt(catalog, claimOf(workflow, job), { ...ending, ms: 0 }));
  }
}
