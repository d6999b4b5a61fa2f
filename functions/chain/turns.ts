/** The order of host steps. Each function takes some of them, as indexes into the states so far. */
import { type Hash, hashObject } from "./hash.ts";
import type { Cell, Turn } from "./objects.ts";
import type { CellState } from "./states.ts";

type Hindrance = { readonly status: "waiting" | "blocked"; readonly cause?: number };

/** What keeps a step from starting after these, unless all are done. */
export function hindranceAmong(
  states: readonly CellState[],
  steps: readonly number[],
): Hindrance | undefined {
  const undone = steps.filter((step) => states[step].status !== "done");
  const broken = undone.find((step) => ["failed", "blocked"].includes(states[step].status));
  if (broken !== undefined) {
    return { status: "blocked", cause: states[broken].cause ?? broken };
  }
  return undone.length === 0 ? undefined : { status: "waiting", cause: undone.at(-1) };
}

/** The keys of those that are done. */
export function keysOf(states: readonly CellState[], steps: readonly number[]): Hash[] {
  return steps.flatMap((step) => states[step].result?.key ?? []);
}

/** Those that a step waits for directly. It waits for the others through them. */
export function lastInTurn(
  { after }: Turn,
  states: readonly CellState[],
  steps: readonly number[],
): number[] {
  if (after !== undefined) {
    return [];
  }
  const start = steps.findLastIndex((step) => states[step].entry.cell.turn?.after === undefined);
  const recent = steps.slice(Math.max(0, start));
  return recent.filter((step) => !recent.some((other) => states[other].needs.includes(step)));
}

const wordings = new WeakMap<Cell, Hash>();

function wordingOf(cell: Cell): Hash {
  const wording = wordings.get(cell) ?? hashObject({ command: cell.command, args: cell.args });
  wordings.set(cell, wording);
  return wording;
}

/** How many of them say what this cell says. A step that is written twice acts twice. */
export function twinsOf(
  cell: Cell,
  states: readonly CellState[],
  steps: readonly number[],
): number {
  const wording = wordingOf(cell);
  return steps.filter((step) => wordingOf(states[step].entry.cell) === wording).length;
}
