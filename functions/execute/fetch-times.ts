/** The age of pinned results. A result holds no time, so it comes from the log of attempts. */
import { firstRuns } from "../../db/run-times.ts";
import type { Workflow } from "../../db/workflows.ts";
import type { Entry } from "../chain/draft.ts";
import type { Hash } from "../chain/hash.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { isPinned } from "../script/wiring.ts";
import { accountFor } from "./account.ts";
import type { Services } from "./services.ts";

type Outcome = { readonly entry: Entry; readonly key?: Hash; readonly result?: unknown };

/** When each pinned cell got its result, in ISO 8601, by the cell's id. */
export async function fetchTimes(
  { catalog }: Services,
  workflow: Workflow,
  cells: readonly Outcome[],
): Promise<Record<string, string>> {
  const pinned = cells.filter(({ entry, result }) => result && isPinned(entry.cell, SIGNATURES));
  const keys = pinned.flatMap(({ key }) => key ?? []);
  const runs = keys.length === 0 ? [] : await firstRuns(catalog, workflow.owner, keys);
  return Object.fromEntries(pinned.flatMap(({ entry, key }) => {
    // Unless the result is kept with its workflow, any of the owner's may have fetched it.
    const isOwn = accountFor(workflow, entry.cell) === workflow.id;
    const times = runs.filter((run) => run.key === key && (!isOwn || run.workflow === workflow.id))
      .map(({ time }) => time);
    return times.length === 0 ? [] : [[entry.id, new Date(Math.min(...times)).toISOString()]];
  }));
}
