/**
 * A graceful shutdown. Work under way gets some time to end. Cells that are still running then are
 * declined, which frees their leases and leaves them ready: another instance carries on at once.
 */
import { DeclinedError } from "../chain/problem.ts";
import type { Runner } from "../execute/runner.ts";
import type { Machine } from "./machine.ts";
import { type Handler, handlerFor } from "./site.ts";

/** For declined cells to be recorded, and their runs to answer. */
const LAST_WORDS_MS = 1500;

function endsWithin(work: Promise<unknown>, ms: number): Promise<boolean> {
  const { promise, resolve } = Promise.withResolvers<boolean>();
  const timer = setTimeout(() => resolve(false), ms);
  work.then(() => resolve(true), () => resolve(true));
  return promise.finally(() => clearTimeout(timer));
}

export function drainable(machine: Machine): {
  handler: Handler;
  /** `closed` settles when the server has no request left. */
  drain(closed: Promise<void>, graceMs: number): Promise<{ declined: number }>;
} {
  const running = new Set<AbortController>();
  /** Runs go on after their clients have left, so the server does not know of them all. */
  const runs = new Set<Promise<unknown>>();
  let refusal: DeclinedError | undefined;

  const runner: Runner = async (job) => {
    if (refusal !== undefined) {
      throw refusal;
    }
    const stop = new AbortController();
    running.add(stop);
    try {
      return await machine.runner({ ...job, signal: AbortSignal.any([job.signal, stop.signal]) });
    } catch (error) {
      throw stop.signal.aborted ? stop.signal.reason : error;
    } finally {
      running.delete(stop);
    }
  };

  function keepAlive(work: Promise<unknown>): void {
    const run: Promise<unknown> = work.catch(machine.logFault).finally(() => runs.delete(run));
    runs.add(run);
  }

  return {
    handler: handlerFor({ ...machine, runner }, keepAlive),
    async drain(closed, graceMs) {
      const quiet = closed.then(() => Promise.all(runs));
      if (await endsWithin(quiet, graceMs)) {
        return { declined: 0 };
      }
      const declined = running.size;
      refusal = new DeclinedError("The server was stopped before this cell had ended.", {
        mend: "Run it again.",
      });
      running.forEach((stop) => stop.abort(refusal));
      await endsWithin(quiet, LAST_WORDS_MS);
      return { declined };
    },
  };
}
