/**
 * Runs a draft: derive the states, start every cell that is ready, wait for one to end, and derive
 * again. It keeps no graph of its own, so it cannot disagree with what users are shown. How a key
 * is executed is the caller's business: in this process, on a thread, or over HTTP.
 */
import type { ArtifactKind } from "./artifacts.ts";
import type { Draft, Entry } from "./draft.ts";
import type { Hash } from "./hash.ts";
import type { Action, Result } from "./objects.ts";
import type { Problem } from "./problem.ts";
import { type Attempt, type CellState, deriveStates, type Knowledge } from "./states.ts";

/** How one execution of a key ended. */
export type Ending =
  | { readonly status: "ran" | "reused"; readonly result: Result; readonly ms: number }
  | { readonly status: "failed" | "declined"; readonly problem: Problem; readonly ms: number }
  | { readonly status: "cancelled"; readonly ms: number };

/** An action to execute, with the kinds of its inputs. */
export type Task = {
  readonly action: Action;
  readonly key: Hash;
  readonly kinds: Readonly<Record<string, ArtifactKind>>;
};

export type Schedule = Omit<Knowledge, "attempts"> & {
  readonly execute: (id: string, task: Task, signal: AbortSignal) => Promise<Ending>;
  /** Cells for which this is false stay ready. */
  readonly starts?: (entry: Entry, states: readonly CellState[]) => boolean;
  /** How many cells may run at once. */
  readonly concurrency: number;
  readonly signal?: AbortSignal;
};

export type Run = {
  readonly states: readonly CellState[];
  /** By cell id, for the cells that were executed. Of two cells with one key, the first is. */
  readonly endings: ReadonlyMap<string, Ending>;
  readonly isCancelled: boolean;
};

/** What an ending without a result leaves known of its key. */
export function attemptOf(ending: Exclude<Ending, { result: Result }>): Attempt {
  if (ending.status === "cancelled") {
    return { status: "cancelled" };
  }
  return { status: ending.status === "failed" ? "failed" : "ready", problem: ending.problem };
}

export async function runDraft(draft: Draft, schedule: Schedule): Promise<Run> {
  const results = new Map(schedule.results);
  const attempts = new Map<Hash, Attempt>();
  const endings = new Map<string, Ending>();
  const running = new Set<Promise<void>>();
  const breakdown = new AbortController();
  const signal = AbortSignal.any([breakdown.signal, schedule.signal ?? breakdown.signal]);

  async function execute(id: string, task: Task): Promise<void> {
    attempts.set(task.key, { status: "running" });
    const ending = await schedule.execute(id, task, signal);
    endings.set(id, ending);
    if ("result" in ending) {
      results.set(task.key, ending.result);
    } else {
      attempts.set(task.key, attemptOf(ending));
    }
  }

  while (true) {
    const states = deriveStates(draft, { ...schedule, results, attempts });
    for (const { status, entry, action, key, kinds = {} } of states) {
      const hasRoom = running.size < schedule.concurrency && !signal.aborted;
      const isDue = status === "ready" && (schedule.starts?.(entry, states) ?? true);
      if (isDue && hasRoom && action && key && !attempts.has(key)) {
        const work: Promise<void> = execute(entry.id, { action, key, kinds })
          .catch((error) => breakdown.abort(error))
          .finally(() => running.delete(work));
        running.add(work);
      }
    }
    if (running.size === 0) {
      // A fault outside any cell, such as a lost catalog, is thrown once the others have stopped.
      breakdown.signal.throwIfAborted();
      return { states, endings, isCancelled: signal.aborted };
    }
    await Promise.race(running);
  }
}
