/** A runner's poll: it keeps its jobs, hears which to stop, and takes new ones. */
import { commit, randomId } from "../../../db/catalog.ts";
import { hold } from "../../../db/holdings.ts";
import { type Job, jobOf, moveJob, noteRunner, openJobs } from "../../../db/jobs.ts";
import { claimKey, endAttempt, renewLease } from "../../../db/results.ts";
import { shareSetup } from "../../../db/setup.ts";
import type { Workflow } from "../../../db/workflows.ts";
import type { Hash } from "../../chain/hash.ts";
import type { Task } from "../../chain/scheduler.ts";
import type { Setup } from "../../script/setup.ts";
import type { Services } from "../services.ts";
import { claimOf, giveUpOn, isSilent, placeOf, runnerLeaseMs } from "./ending.ts";

export type Poll = {
  readonly id: string;
  readonly name: string;
  readonly workflows: readonly string[];
  readonly room: number;
  readonly working: readonly { readonly attempt: string; readonly log?: string }[];
  readonly setup?: Setup;
  readonly isLeaving?: boolean;
};

export type Assignment = {
  readonly attempt: string;
  readonly workflow: string;
  readonly revision: Hash;
  readonly task: Task;
};

export type PollAnswer = {
  readonly take: readonly Assignment[];
  readonly stop: readonly string[];
  readonly carryOn: readonly { readonly run: string; readonly job: string }[];
  readonly gone: readonly string[];
  readonly leaseMs: number;
};

/** False if the runner is to stop it. The lease stays until the runner says that it has. */
async function keep(
  services: Services,
  workflow: Workflow,
  job: Job,
  log = job.log,
): Promise<boolean> {
  const { catalog } = services;
  const [place] = await Promise.all([
    placeOf(catalog, job),
    renewLease(catalog, claimOf(workflow, job), runnerLeaseMs(services)),
    moveJob(catalog, job, { log }),
  ]);
  return place !== undefined && !job.isWithdrawn;
}

async function take(services: Services, job: Job, runner: string): Promise<Assignment | undefined> {
  const { catalog } = services;
  const place = job.isWithdrawn ? undefined : await placeOf(catalog, job);
  // Whoever has edited a step since does not expect the old one to start.
  if (place === undefined || (place.branch.head !== job.errand.head && !job.isAwaited)) {
    await moveJob(catalog, job, { status: "cancelled", isHeard: true });
    return undefined;
  }
  const attempt = randomId();
  const claim = claimOf(place.workflow, { ...job, attempt, runner });
  const standing = await claimKey(catalog, claim, runnerLeaseMs(services));
  if (standing.state === "done") {
    await commit(catalog, [
      hold(catalog, job.workflow, { hash: standing.result, kind: "result" }),
      moveJob(catalog, job, { status: "ran", tries: 0 }),
    ]);
  }
  if (standing.state !== "leased") {
    return undefined;
  }
  const change = { status: "running", attempt, runner, tries: job.tries + 1, log: "" } as const;
  if ((await moveJob(catalog, job, change)).rowsAffected === 0) {
    // Another runner has had it meanwhile, and how that ended is what users are to see.
    const problem = (await jobOf(catalog, job))?.problem ?? undefined;
    const status = problem ? "failed" : "cancelled";
    await commit(catalog, endAttempt(catalog, claim, { status, problem, ms: 0 }));
    return undefined;
  }
  return { attempt, workflow: job.workflow, revision: job.errand.revision, task: job.task };
}

/** `workflows` are those that the poll names, and that the runner may serve. */
export async function answerPoll(
  services: Services,
  poll: Poll,
  workflows: ReadonlyMap<string, Workflow>,
): Promise<PollAnswer> {
  const { catalog } = services;
  const leaseMs = runnerLeaseMs(services);
  // A run that finds a runner must find its set-up too, or it would make keys that none can serve.
  if (poll.setup !== undefined) {
    await shareSetup(catalog, poll.setup);
  }
  await noteRunner(catalog, poll, [...workflows.keys()], poll.isLeaving ? -1 : leaseMs);
  const { running, waiting, unheard } = await openJobs(catalog, [...workflows.keys()]);

  const stop = new Set(poll.working.map(({ attempt }) => attempt));
  await Promise.all(running.map(async (job) => {
    const own = poll.working.find(({ attempt }) => attempt === job.attempt);
    const workflow = workflows.get(job.workflow);
    if (own && workflow && await keep(services, workflow, job, own.log)) {
      stop.delete(own.attempt);
    } else if (!own && isSilent(services, job)) {
      await giveUpOn(services, job, "went silent");
    }
  }));

  const taken: Assignment[] = [];
  for (const job of waiting) {
    const assignment = taken.length < poll.room && await take(services, job, poll.name);
    taken.push(...assignment ? [assignment] : []);
  }
  const runs = new Map(unheard.map(({ workflow, run, id }) => [`${workflow} ${run}`, id]));
  const carryOn = [...runs].map(([run, job]) => ({ run, job }));
  const gone = poll.workflows.filter((id) => !workflows.has(id));
  return { take: taken, stop: [...stop], carryOn, gone, leaseMs };
}
