/** Runs the checks of a step that is done, and none of its work. No result is stored. */
import { ObjectBatch } from "../../../db/object-batch.ts";
import { resultsFor } from "../../../db/results.ts";
import { hashObject } from "../../chain/hash.ts";
import type { Action } from "../../chain/objects.ts";
import { ProblemError } from "../../chain/problem.ts";
import type { Task } from "../../chain/scheduler.ts";
import { readObject } from "../../chain/store.ts";
import { failureIn } from "../../commands/host/outcome.ts";
import type { RowEnding, StepRequest } from "../../commands/host/requests.ts";
import { computeInto, type Execution } from "../../execute/action.ts";
import type { Answers } from "../../execute/answers.ts";
import type { Services } from "../../execute/services.ts";
import type { Doing } from "./step.ts";
import { exitOf } from "./trial.ts";
import { doWork } from "./work.ts";

export type Finding = {
  /** The step's name, and its row. */
  readonly label: string;
  /** Why its check no longer holds. */
  readonly drift?: string;
};

function hasCheck({ work, skipIf }: StepRequest): boolean {
  return work.sort === "edit" || (work.sort === "script" && work.isCheck) || skipIf !== undefined;
}

/** For services whose `hostStep` is to check, and not to act. */
export const checkOnly: Doing = async (request, trial) => {
  const { work, skipIf } = request;
  if (skipIf !== undefined && await exitOf(skipIf, trial) === 0) {
    return { status: "ok" };
  }
  if (work.sort === "script" && work.isCheck) {
    return doWork(work, trial);
  }
  if (work.sort !== "edit") {
    throw new ProblemError("skip_if= does not succeed.");
  }
  if (!await (await import("./file-edit.ts")).isEdited(work, trial)) {
    throw new ProblemError("The file is not as the step leaves it.");
  }
  return { status: "ok" };
};

async function rehearse(services: Services, task: Task, execution: Execution): Promise<void> {
  const batch = new ObjectBatch(services.objects);
  try {
    await computeInto(batch, services, task, execution);
  } finally {
    await batch.abandon();
  }
}

/** The actions of the rows of a step that goes over some. None is executed. */
export async function rowActionsOf(
  services: Services,
  task: Task,
  execution: Execution,
): Promise<Action[]> {
  const actions: Action[] = [];
  const answers: Answers = {
    hostRows({ tasks }) {
      actions.push(...tasks.map(({ action }) => action));
      return Promise.resolve(tasks.map(() => ({})));
    },
  };
  await rehearse({ ...services, answers }, task, execution);
  return actions;
}

/** `services` must do steps with `checkOnly`. */
export async function findingsOf(
  services: Services,
  task: Task,
  execution: Execution,
): Promise<Finding[]> {
  const { catalog, objects } = services;
  const findings: Finding[] = [];

  const check = (task: Task): Promise<void> => rehearse({ ...services, answers }, task, execution);

  const answers: Answers = {
    ...services.answers,
    approval: () => Promise.resolve({ by: "" }),
    async hostStep(request, asker) {
      if (hasCheck(request)) {
        const isVerify = request.work.sort === "script" && request.work.isCheck;
        const once = { ...request, retries: isVerify ? request.retries : 0 };
        const drift = await services.answers.hostStep?.(once, asker).then(
          () => undefined,
          (error) => failureIn(error).message,
        );
        findings.push({ label: request.label, drift });
      }
      return { status: "skipped", log: "", files: {}, notes: [] };
    },
    // Only the rows that were done: one that lost a race, or failed, has nothing to drift from.
    async hostRows({ tasks, most }) {
      const keyed = tasks.map((row) => ({ ...row, key: hashObject(row.action) }));
      const done = await resultsFor(catalog, execution.workflow.id, keyed.map(({ key }) => key));
      const results = new Map(done.map(({ key, result }) => [key, result]));
      const limit = (await import("p-limit")).default(most);
      return limit.map(keyed, async (row): Promise<RowEnding> => {
        const hash = results.get(row.key);
        if (hash === undefined) {
          return {};
        }
        await check(row);
        return { result: await readObject(objects, hash, "result") };
      });
    },
  };
  await check(task);
  return findings;
}
