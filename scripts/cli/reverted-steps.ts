/**
 * A step that goes back to an earlier text or value finds its old result, which is pinned, and does
 * not act. But the host is as the later one left it. A file edit can be checked, and fails the run if
 * its file is wrong. Of any other step the user is warned.
 */
import { OWNER } from "../../db/accounts.ts";
import { ownKeys } from "../../db/last-runs.ts";
import { lastAttempts } from "../../db/results.ts";
import { isJsonObject } from "../../functions/chain/canonical.ts";
import type { Draft } from "../../functions/chain/draft.ts";
import { hashObject } from "../../functions/chain/hash.ts";
import type { Action } from "../../functions/chain/objects.ts";
import { ProblemError } from "../../functions/chain/problem.ts";
import type { CellState } from "../../functions/chain/states.ts";
import { readObject } from "../../functions/chain/store.ts";
import { sharedByRows } from "../../functions/commands/host/row-tasks.ts";
import type { Execution } from "../../functions/execute/action.ts";
import { knownStates } from "../../functions/execute/known.ts";
import type { Place } from "../../functions/execute/revisions.ts";
import type { Machine } from "../../functions/hosts/machine.ts";
import { checkOnly, findingsOf, rowActionsOf } from "../../functions/hosts/steps/drift.ts";
import { goesOverRows } from "../../functions/script/host-options.ts";
import { variablesOf } from "../../functions/script/host-wiring.ts";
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

function executionOf({ place: { workflow }, signal }: Run): Execution {
  return { workflow, user: OWNER.id, signal };
}

/** The host and the path that a row of a file edit writes. */
function targetOf({ command, args: { on, path, row } }: Action): string {
  const names = variablesOf({ command, args: { on, path } });
  return JSON.stringify(names.map((name) => isJsonObject(row) ? row[name] : null));
}

/** One row may go back while the table as a whole is new. */
async function hasRevertedRow(run: Run, { action, key, kinds = {} }: CellState): Promise<boolean> {
  if (!action || !key || !goesOverRows(action.args)) {
    return false;
  }
  const { machine, place, runId } = run;
  const rows = await rowActionsOf(machine, { action, key, kinds }, executionOf(run));
  const targets = new Map(rows.map((row) => [hashObject(row), targetOf(row)]));
  const keys = (await ownKeys(machine.catalog, place.workflow.id)).slice(0, MOST_LOOKED_AT);
  const recent = keys.slice(0, keys.findLastIndex((own) => targets.has(own)) + 1);
  const actions = await Promise.all(
    recent.map((own) => readObject(machine.objects, own, "action")),
  );
  const overwritten = new Set<string>();
  for (const [age, other] of actions.entries()) {
    const target = targets.get(recent[age]);
    if (target !== undefined && overwritten.has(target)) {
      return true;
    }
    const isRival = other.args.row && other.args.runId === runId && isSameStep(other, action);
    if (target === undefined && isRival) {
      overwritten.add(targetOf(other));
    }
  }
  return false;
}

/** Why its file is not as the step left it, if it went back and that is so. */
async function driftOf(
  run: Run,
  state: CellState,
  isReverted: boolean,
): Promise<string | undefined> {
  const { machine, file, allowsHost, signal } = run;
  const { action, key, kinds = {} } = state;
  try {
    if (action && key && (isReverted || await hasRevertedRow(run, state))) {
      const checking = withHostSteps(machine, file, { doing: checkOnly, allowsHost });
      const findings = await findingsOf(checking, { action, key, kinds }, executionOf(run));
      const first = findings.find(({ drift }) => drift !== undefined);
      return first && `${first.label}: ${first.drift}`;
    }
  } catch (error) {
    // A step that has yet to run reports its own problem.
    if (!signal.aborted && (state.result || !(error instanceof ProblemError))) {
      throw error;
    }
  }
}

/** Tells of the steps that went back, and gives whether the file of each such edit is right. */
export async function tellReverted(
  run: Run,
  reused: readonly CellState[],
  states: readonly CellState[],
): Promise<boolean> {
  const lines = lineNumbers(run.file.draft);
  const reverted = await revertedAmong(run, reused, states);
  let isRight = true;
  for (const [index, state] of states.entries()) {
    const line = lines[index];
    const reason = "It ran like this before, and otherwise since. To do it again, " +
      `use a new --run-id, or: cairn refresh ${run.file.name} --line ${line}`;
    if (!isEdit(state) && reverted.includes(state)) {
      tell(`line ${line}: warning: This step did not act. ${reason}`);
    } else if (isEdit(state) && !state.problem && !run.leftOut?.has(state.entry.id)) {
      const drift = await driftOf(run, state, reverted.includes(state));
      drift !== undefined && tell(`line ${line}: error: ${drift} ${reason}`);
      isRight &&= drift === undefined;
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
