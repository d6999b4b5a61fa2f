/**
 * A step that goes back to an earlier text or value finds its old result, and does not act. But the
 * host is as the later one left it, so the user is told.
 */
import { ownKeys } from "../../db/last-runs.ts";
import { hashObject } from "../../functions/chain/hash.ts";
import type { Action } from "../../functions/chain/objects.ts";
import type { CellState } from "../../functions/chain/states.ts";
import { readObject } from "../../functions/chain/store.ts";
import type { Place } from "../../functions/execute/revisions.ts";
import type { Services } from "../../functions/execute/services.ts";
import type { RunReport } from "../../functions/script/report.ts";
import { tell } from "./terminal.ts";

const MOST_LOOKED_AT = 2000;

/** One that declares what it gives is run for that, and a check changes nothing. */
function isRunToAct({ entry: { cell: { turn, args } } }: CellState): boolean {
  return turn !== undefined && !turn.checks && (args.outputs ?? args.format) === undefined;
}

function isSameStep(one: Action, other: Action): boolean {
  const identityOf = ({ command, args: { above: _, ...args } }: Action) =>
    hashObject({ command, runId: args.runId, step: args.name ?? args, row: args.row });
  return identityOf(one) === identityOf(other);
}

/** `place` is as it was before the run. */
export async function tellReverted(
  { catalog, objects }: Services,
  { workflow, branch }: Place,
  { report, states }: { report: RunReport; states: readonly CellState[] },
): Promise<void> {
  const reused = states.filter((state, index) =>
    isRunToAct(state) && report.cells[index].status === "reused"
  );
  if (reused.length === 0) {
    return;
  }
  const current = new Set(states.map(({ key }) => key));
  const keys = await ownKeys(catalog, workflow.id);
  const oldest = keys.findLastIndex((key) => reused.some((state) => state.key === key));
  const others = await Promise.all(
    keys.slice(0, Math.min(oldest + 1, MOST_LOOKED_AT)).flatMap((key, age) =>
      current.has(key)
        ? []
        : readObject(objects, key, "action").then((action) => ({ key, age, action }))
    ),
  );
  const last = branch.snapshot && await readObject(objects, branch.snapshot, "snapshot");
  for (const state of reused) {
    const { entry, action, key = "" } = state;
    const lastKey = last ? last.cells.find(({ id }) => id === entry.id)?.key : undefined;
    const age = keys.indexOf(key);
    const isReverted = action &&
      others.some((other) =>
        other.age < age && other.action.args.runId === action.args.runId &&
        (other.key === lastKey || isSameStep(other.action, action))
      );
    if (isReverted) {
      const { line } = report.cells[states.indexOf(state)];
      tell(
        `line ${line}: warning: This step did not act. It ran like this before, and otherwise ` +
          `since. To do it again, use a new --run-id, or: cairn refresh FILE --line ${line}`,
      );
    }
  }
}
