/**
 * What passes between the main thread and a cell's thread. The thread only computes: it asks the
 * main thread for every read and write, so it holds no connection or file and can be ended at any
 * moment.
 *
 * `terminate` does not reach a thread in the midst of WebAssembly, nor on Deno in any other work.
 * So an engine also looks at a flag in shared memory between its steps, and the thread itself cuts
 * off a step that goes on for ever.
 */
import type { Result } from "../chain/objects.ts";
import { DeclinedError, type Problem, ProblemError } from "../chain/problem.ts";
import type { Task } from "../chain/scheduler.ts";
import type { Budget } from "../execute/compute.ts";
import type { Storage } from "../execute/runner.ts";

const SORTS = { DeclinedError, ProblemError };

/** An error as plain data. */
export type Failure = { readonly problem: Problem; readonly sort: keyof typeof SORTS } | {
  readonly fault: string;
};

export type ToThread =
  /** `ended` is shared memory, and becomes 1 when the thread is ended. */
  | { readonly type: "run"; readonly task: Task; readonly budget: Budget; ended: Int32Array }
  | { readonly type: "answer"; readonly id: number; readonly value: unknown }
  | { readonly type: "refusal"; readonly id: number; readonly failure: Failure };

export type FromThread =
  | { readonly type: "call"; readonly id: number; readonly method: keyof Storage; args: unknown[] }
  | { readonly type: "progress"; readonly fraction: number }
  /** An engine starts or ends a stretch of work, in which the thread hears nothing. */
  | { readonly type: "engine"; readonly isWorking: boolean }
  | { readonly type: "overrun" }
  | { readonly type: "result"; readonly result: Result }
  | { readonly type: "failure"; readonly failure: Failure };

/** An engine stops itself at its time limit, but not in the midst of one long step. */
export function longestStretchMs({ code }: Budget): number {
  return Math.min(Math.ceil(1000 * code.seconds) + 500, 2 ** 31 - 1);
}

export function failureOf(error: unknown): Failure {
  if (error instanceof ProblemError) {
    return {
      problem: error.problem,
      sort: error instanceof DeclinedError ? "DeclinedError" : "ProblemError",
    };
  }
  return { fault: error instanceof Error ? `${error}\n${error.stack}` : String(error) };
}

export function errorOf(failure: Failure): Error {
  return "problem" in failure
    ? new SORTS[failure.sort](failure.problem.message, failure.problem)
    : Object.assign(new Error(), { name: failure.fault });
}
