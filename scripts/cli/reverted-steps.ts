/**
 * A step that goes back to an earlier text or value finds its old result, which is pinned, and does
 * not act. But the host is as the later one left it. A file edit can be checked, and fails the run if
 * its file is wrong. Of any other step the user is warned.
 */
import { OWNER } from "../../db/accounts.ts";
import { ownKeys } from "../../db/last-runs.ts";
import { lastAttempts } from "../../db/results.ts";
import type { Draft } from "../../functions/chain/draft.ts";
import { hashObject } from "../../functions/chain/hash.ts";
import type { Action } from "../../functions/chain/objects.ts";
import type { CellState } from "../../functions/chain/states.ts";
import { readObject } from "../../functions/chain/store.ts";
import { sharedByRows } from "../../functions/commands/host/row-tasks.ts";
import { knownStates } from "../../functions/execute/known.ts";
import type { Place } from "../../functions/execute/revisions.ts";
import type { Machine } from "../../functions/hosts/machine.ts";
import { checkOnly, findingsOf } from "../../functions/hosts/steps/drift.ts";
import { lineNumbers } from "../../functions/script/print.ts";
import { withHostSteps } from "./host-steps.ts";
import { tell } from "./terminal.ts";

export type Run = {
  readonly machine: Machine;
  /** As it was before the run. */
  readonly place: Place;
  readonly file: { readonly name: string; readonly path: string; readonly draft: Draft };
  readonly allowsHost?: boolean;
  readonly runId?: string;
  readonly leftOut?: ReadonlySet<string>;
  readonly signal: AbortSignal;
};

const MOST_LOOKED_AT = 2000;

/** One that declares what it gives is run for that, and a check changes nothing. */
function isRunToAct({ entry: { cell: { turn, args } } }: CellState): boolean {
  return turn !== undefined && !turn.checks && (args.outputs ?? args.format) === undefined;
}

/** `other` may be one row of a roll-out that never finished. */
function isSameStep(other: Action, step: Action): boolean {
  const identityOf = (
    { command, args: { above: _, row: _row, occurrence: _n, ...args } }: Action,
  ) => hashObject({ command, step: args.name ?? (other.args.row ? sharedByRows(args) : args) });
  return identityOf(other) === identityOf(step);
}

async function revertedAmong(
  { machine: { catalog, objects }, place: { workflow, branch }, runId, leftOut }: Run,
  reused: readonly CellState[],
  states: readonly CellState[],
): Promise<CellState[]> {
  const steps = reused.filter((state) => isRunToAct(state) && !leftOut?.has(state.entry.id));
  if (steps.length === 0) {
    return [];
  }
  const isOther = (key: string) => !states.some((state) => state.key === key);
  const last = branch.snapshot ? await readObject(objects, branch.snapshot, "snapshot") : undefined;
  const lastKeyOf = ({ entry }: CellState) => last?.cells.find(({ id }) => id === entry.id)?.key;
  // A try that failed, or was cancelled, may have done half of its work.
  const tries = await lastAttempts(catalog, workflow.id, steps.flatMap((s) => lastKeyOf(s) ?? []));
  const broken = [...tries].flatMap(([key, { status }]) => status === "ready" ? [] : key);
  const keys = [...broken, ...await ownKeys(catalog, workflow.id)];
  const oldest = keys.findLastIndex((key) => steps.some((state) => state.key === key));
  const others = await Promise.all(
    keys.slice(0, Math.min(oldest + 1, MOST_LOOKED_AT)).flatMap((key, age) =>
      isOther(key)
        ? readObject(objects, key, "action").then((action) => ({ key, age, action }))
        : []
    ),
  );
  return steps.filter((state) => {
    const [age, lastKey] = [keys.lastIndexOf(state.key ?? ""), lastKeyOf(state)];
    return others.some((other) =>
      state.action && other.age < age && other.action.args.runId === runId &&
      (other.key === lastKey || isSameStep(other.action, state.action))
    );
  });
}

const isEdit = ({ entry }: CellState) => entry.cell.command === "file";

/** Why its file is not as the step left it, if it is not. */
async function driftOf(
  run: Run,
  { action, key, kinds = {} }: CellState,
): Promise<string | undefined> {
  const { machine, file, allowsHost, place: { workflow }, signal } = run;
  const checking = withHostSteps(machine, file, { doing: checkOnly, allowsHost });
  const findings = action && key
    ? await findingsOf(checking, { action, key, kinds }, { workflow, user: OWNER.id, signal })
    : [];
  const [first] = findings.filter(({ drift }) => drift !== undefined);
  return first && `${first.label}: ${first.drift}`;
}

/** Tells of those among the reused steps that went back. Whether every such edit's file is right. */
export async function tellReverted(
  run: Run,
  reused: readonly CellState[],
  states: readonly CellState[],
): Promise<boolean> {
  const lines = lineNumbers(run.file.draft);
  let isRight = true;
  for (const state of await revertedAmong(run, reused, states)) {
    const line = lines[states.indexOf(state)];
    const reason = "It ran like this before, and otherwise since. To do it again, " +
      `use a new --run-id, or: cairn refresh ${run.file.name} --line ${line}`;
    const drift = isEdit(state) ? await driftOf(run, state) : undefined;
    if (!isEdit(state)) {
      tell(`line ${line}: warning: This step did not act. ${reason}`);
    } else if (drift !== undefined) {
      tell(`line ${line}: error: ${drift} ${reason}`);
      isRight = false;
    }
  }
  return isRight;
}

/** Before the run, so that no step acts on a wrong file. */
export async function checkRevertedEdits(run: Run): Promise<boolean> {
  const { machine, place, file: { draft }, runId } = run;
  if (!draft.entries.some(({ cell }) => cell.command === "file")) {
    return true;
  }
  const { states } = await knownStates(machine, place, draft, undefined, { runId });
  return tellReverted(run, states.filter((state) => isEdit(state) && state.result), states);
}
