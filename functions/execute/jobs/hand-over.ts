/**
 * Leaves to a runner what a server cannot run: host steps, and Python where it has none.
 *
 * A run that is declined such an action records a job. A runner polls, and the server takes the
 * key's ordinary lease for it (`polling.ts`). The runner computes the action and sends its objects,
 * and the server commits the result as it would its own (`ending.ts`). The scheduler stays on the
 * server, so each row of a step, and each step of a template, is a job of its own.
 *
 * While a runner is at hand, the request of the run waits for its job. But no request need live
 * that long: if a job ends unheard, the runner has the run carried on, under the same `resume`. The
 * run then comes to the same job again, and takes its ending, so a step that failed is not repeated.
 */
import type { Approval } from "../../../db/approvals.ts";
import { commit, randomId } from "../../../db/catalog.ts";
import type { Errand } from "../../../db/job-schema.ts";
import {
  type Job,
  markJobs,
  offerJob,
  restateAttempt,
  unheardOfRun,
  watchJob,
} from "../../../db/jobs.ts";
import { resultsFor } from "../../../db/results.ts";
import type { Action } from "../../chain/objects.ts";
import { DeclinedError, type Problem } from "../../chain/problem.ts";
import type { Ending } from "../../chain/scheduler.ts";
import { readObject } from "../../chain/store.ts";
import type { Answers, Asker } from "../answers.ts";
import { leavingApproval } from "../approvals.ts";
import type { Place } from "../revisions.ts";
import { runBranch, type RunOptions } from "../run.ts";
import type { Services } from "../services.ts";
import { giveUpOn, isSilent, placeOf } from "./ending.ts";

const LONGEST_PAUSE_MS = 1000;

const WITH_RUNNER: Problem = {
  message: "This cell is left to a runner.",
  mend: "The run goes on by itself when it has ended.",
};

/** The answers, noting each action that they decline and a runner may take. */
function watched({ python, hostStep, ...others }: Answers, declined: WeakSet<Action>): Answers {
  const watch = <Request, Answer>(
    name: string,
    answer?: (request: Request, asker: Asker) => Promise<Answer>,
  ) =>
  async (request: Request, asker: Asker): Promise<Answer> => {
    try {
      if (answer === undefined) {
        throw new DeclinedError(`This host does not offer ${name}.`);
      }
      return await answer(request, asker);
    } catch (error) {
      if (error instanceof DeclinedError) {
        declined.add(asker.action);
      }
      throw error;
    }
  };
  return { ...others, python: watch("python", python), hostStep: watch("hostStep", hostStep) };
}

/** The job when it has ended, or as it stands when there is no point in waiting longer. */
async function awaitJob(
  services: Services,
  offered: Job,
  signal: AbortSignal,
  deadline: number,
): Promise<{ job?: Job; hasRunner: boolean }> {
  const { catalog, leaseMs } = services;
  for (let pause = 25;; pause = Math.min(1.25 * pause, LONGEST_PAUSE_MS)) {
    const { job, hasRunner } = await watchJob(catalog, offered, leaseMs + LONGEST_PAUSE_MS);
    if (job === undefined || !["waiting", "running"].includes(job.status)) {
      return { job, hasRunner };
    }
    if (isSilent(services, job)) {
      await giveUpOn(services, job, "went silent");
    } else if (
      signal.aborted || Date.now() > deadline || (!hasRunner && job.status === "waiting")
    ) {
      const change = { awaitedUntil: 0, ...signal.aborted && { isWithdrawn: true } };
      await commit(catalog, [markJobs(catalog, [job.id], change)]);
      return { job, hasRunner };
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

async function endingOf(services: Services, place: Place, job: Job, ms: number): Promise<Ending> {
  const { catalog, objects } = services;
  const { id, owner } = place.workflow;
  await commit(catalog, [
    markJobs(catalog, [job.id], { isHeard: true }),
    ...job.status === "ran" ? [] : [restateAttempt(catalog, job)],
  ]);
  if (job.status === "ran") {
    const [found] = await resultsFor(catalog, owner, [job.key], id);
    if (found !== undefined) {
      const result = await readObject(objects, found.result, "result");
      return { status: job.tries > 0 ? "ran" : "reused", result, ms };
    }
  }
  if (job.status === "cancelled") {
    return { status: "cancelled", ms };
  }
  const problem = job.problem ??
    { message: "What the runner made is no longer stored.", mend: "Run it again." };
  return { status: job.status === "failed" ? "failed" : "declined", problem, ms };
}

/** `runBranch` on a server. `head` is the branch's when the run first began. */
export function runWithRunners(
  services: Services,
  place: Place,
  options: RunOptions,
  head = place.branch.head,
): ReturnType<typeof runBranch> {
  const { user, revision = head, cells, asked, also, runId, resume = randomId() } = options;
  const { name: branch, cancellations } = place.branch;
  const begun = { branch, head, cancellations };
  const errand: Errand = { ...begun, user, revision, cells, asked, also, runId };
  const deadline = Date.now() + (options.mostMs ?? Infinity);
  const declined = new WeakSet<Action>();

  const handOver: Services["handOver"] = async (task, signal) => {
    if (!declined.has(task.action)) {
      return undefined;
    }
    const started = performance.now();
    const offer = { workflow: place.workflow.id, run: resume, key: task.key, task, errand };
    const offered = await offerJob(services.catalog, offer);
    const { job, hasRunner } = await awaitJob(services, offered, signal, deadline);
    const ms = performance.now() - started;
    if (job !== undefined && job.status !== "waiting" && job.status !== "running") {
      return endingOf(services, place, job, ms);
    }
    if (job === undefined || signal.aborted) {
      return { status: "cancelled", ms };
    }
    return hasRunner ? { status: "declined", problem: WITH_RUNNER, ms } : undefined;
  };
  const approval = leavingApproval({ ...errand, resume });
  const answers = { ...watched(services.answers, declined), approval };
  return runBranch({ ...services, answers, handOver }, place, { ...options, resume });
}

/** Carries on with the run of a job that ended unheard. If its time runs out, it stays unheard. */
export async function carryOn(services: Services, job: Job, mostMs?: number): Promise<void> {
  const { catalog } = services;
  const [place, ended] = await Promise.all([placeOf(catalog, job), unheardOfRun(catalog, job)]);
  if (place !== undefined && !job.isHeard) {
    const { user, revision, cells, asked, also, runId, head } = job.errand;
    const options = { user, revision, cells, asked, also, runId, mostMs, resume: job.run };
    const { report } = await runWithRunners(services, place, options, head);
    if (report.resume !== undefined) {
      return commit(catalog, [markJobs(catalog, [job.id], { isHeard: false, awaitedUntil: 0 })]);
    }
  }
  await commit(catalog, [markJobs(catalog, ended, { isHeard: true })]);
}

/** Takes the run that asked as far as its next jobs. Its runner has it carried on from there. */
export async function carryOnAfter(
  services: Services,
  { workflow, errand }: Approval,
): Promise<void> {
  const place = errand && await placeOf(services.catalog, { workflow, errand });
  // Whoever has edited the workflow since does not expect the old steps to start.
  if (!errand || place?.branch.head !== errand.head) {
    return;
  }
  const { user, revision, cells, asked, also, runId, resume } = errand;
  const options = { user, revision, cells, asked, also, runId, resume, mostMs: 0 };
  while ((await runWithRunners(services, place, options)).report.resume !== undefined) {
    // With no time to wait in, each pass ends after the first cells that ran.
  }
}
