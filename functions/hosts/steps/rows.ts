/** Executes the actions of a step's rows, some at a time. */
import { hashObject } from "../../chain/hash.ts";
import { DeclinedError, type Problem } from "../../chain/problem.ts";
import type { RowEnding, RowsRequest } from "../../commands/host/requests.ts";
import { executeAction } from "../../execute/action.ts";
import type { Asker } from "../../execute/answers.ts";

export async function answerRows(
  { tasks, most, until }: RowsRequest,
  asker: Asker,
): Promise<RowEnding[]> {
  const { services, workflow, user } = asker;
  const won = new AbortController();
  const signal = AbortSignal.any([asker.signal, won.signal]);
  const endings: RowEnding[] = tasks.map(() => ({}));
  let declined: Problem | undefined;
  let [next, ended, isOver] = [0, 0, false];

  async function work(): Promise<void> {
    while (next < tasks.length && !isOver && !signal.aborted) {
      const row = next++;
      const task = { ...tasks[row], key: hashObject(tasks[row].action) };
      const ending = await executeAction(services, task, { workflow, user, signal });
      if ("result" in ending && !won.signal.aborted) {
        endings[row] = { result: ending.result };
        until === "success" && won.abort();
      } else if ("problem" in ending) {
        endings[row] = { problem: ending.problem };
        declined ??= ending.status === "declined" ? ending.problem : undefined;
        isOver ||= until === "failure" || declined !== undefined;
      }
      asker.progress(++ended / tasks.length);
    }
  }

  const workers = Array.from({ length: Math.min(most, tasks.length) }, work);
  await Promise.allSettled(workers);
  await Promise.all(workers);
  asker.signal.throwIfAborted();
  if (declined !== undefined) {
    throw new DeclinedError(declined.message, declined);
  }
  return endings;
}
