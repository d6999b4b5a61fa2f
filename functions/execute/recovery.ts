/** Runs a draft, and runs again what the run finds to have lost its data; see `db/losses.ts`. */
import { SWEPT } from "../../db/faults.ts";
import { noticeLosses } from "../../db/losses.ts";
import { damagedIn } from "../../db/object-store.ts";
import { resultsFor } from "../../db/results.ts";
import type { Draft } from "../chain/draft.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import type { Result } from "../chain/objects.ts";
import { type Ending, type Run, runDraft, type Schedule } from "../chain/scheduler.ts";
import type { Services } from "./services.ts";

type Results = ReadonlyMap<Hash, Result>;

/** A cell that is made again may find its own input damaged, so it can take several passes. */
const MOST_PASSES = 20;
const MOST_SWEPT_PASSES = 3;

async function stillStanding(
  { catalog }: Services,
  account: string,
  results: Results,
): Promise<Results> {
  const standing = await resultsFor(catalog, account, [...results.keys()]);
  const keys = new Set(standing.map(({ key }) => key));
  return new Map([...results].filter(([key]) => keys.has(key)));
}

export async function runRecovering(
  services: Services,
  account: string,
  draft: Draft,
  schedule: Schedule,
): Promise<Run> {
  let { results } = schedule;
  if (await noticeLosses(services.objects, [...results.values()].map(hashObject))) {
    results = await stillStanding(services, account, results);
  }
  const endings = new Map<string, Ending>();
  /** Failures that another pass would only repeat. */
  const settled = new Map<Hash, Ending>();
  const seen = new Set<Hash>();
  for (let pass = 1;; pass++) {
    let hasHope = false;
    const execute: Schedule["execute"] = async (id, task, signal) => {
      const ending = settled.get(task.key) ?? await schedule.execute(id, task, signal);
      if ("problem" in ending) {
        const damaged = damagedIn(ending.problem);
        if (ending.problem === SWEPT) {
          hasHope ||= pass < MOST_SWEPT_PASSES;
        } else if (damaged === undefined) {
          settled.set(task.key, ending);
        } else if (!seen.has(damaged)) {
          seen.add(damaged);
          hasHope = true;
        }
      }
      return ending;
    };
    const run = await runDraft(draft, { ...schedule, results, execute });
    for (const [id, ending] of run.endings) {
      if (ending.status !== "reused" || endings.get(id)?.status !== "ran") {
        endings.set(id, ending);
      }
    }
    if (!hasHope || run.isCancelled || pass === MOST_PASSES) {
      return { ...run, endings };
    }
    const known = run.states.flatMap(({ result }) => result ? [[result.key, result] as const] : []);
    results = await stillStanding(services, account, new Map(known));
  }
}
