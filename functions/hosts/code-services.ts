/** What a host with a disk adds to its services for code cells. */
import type { Answers } from "../execute/answers.ts";
import type { Budget } from "../execute/compute.ts";
import type { Runner } from "../execute/runner.ts";
import type { Services } from "../execute/services.ts";
import { languageNamed } from "../script/code-wiring.ts";
import { engines } from "./engines.ts";
import type { PythonHost, PythonOptions } from "./python/host.ts";
import { ThreadPool } from "./thread-pool.ts";

export type CodeServices = Pick<Services, "runner" | "setup"> & {
  readonly answers: Answers;
  close(): void;
};

export type CodeOptions = Omit<PythonOptions, "limits" | "isWarm"> & {
  readonly budget: Budget;
  readonly threads: boolean;
};

/** A server that has just started has its first requests to answer. */
const WARM_AFTER_MS = 1_500;

export function openCode({ budget, threads, ...options }: CodeOptions): CodeServices {
  let pool = threads ? new ThreadPool(budget, options.concurrency) : undefined;
  // A run that reuses every result need not load the commands.
  let loading: Promise<Runner> | undefined;
  const inline = () =>
    loading ??= import("../execute/compute.ts")
      .then(({ inlineRunner }) => inlineRunner(budget, engines));
  let opening: Promise<PythonHost> | undefined;
  const python = () =>
    opening ??= import("./python/host.ts")
      .then(({ PythonHost }) =>
        new PythonHost({ ...options, limits: budget.code, isWarm: threads })
      );
  const warm = () => python().then((host) => host.warm(), (error) => console.error(error.message));
  const warming = threads ? setTimeout(warm, WARM_AFTER_MS) : undefined;

  // At a terminal too an engine needs a thread, or Ctrl-C would go unheard during an endless loop.
  const runner: Runner = (job) => {
    const language = languageNamed(job.task.action.command);
    if (!threads && !(options.isTrusted && language !== undefined && language !== "python")) {
      return inline().then((run) => run(job));
    }
    pool ??= new ThreadPool(budget, options.concurrency);
    return pool.run(job);
  };

  return {
    runner,
    setup: async (needs) => (await python()).setup(needs),
    answers: { python: async (request, { signal }) => (await python()).answer(request, signal) },
    close() {
      clearTimeout(warming);
      pool?.close();
      opening?.then((host) => host.close(), () => {});
    },
  };
}
