import { canonical, isJsonObject, type Json } from "./canonical.ts";
import type { Draft, Entry } from "./draft.ts";
import { type Hash, hashObject } from "./hash.ts";
import type { Action, Result, Snapshot } from "./objects.ts";
import { ProblemError } from "./problem.ts";
import { type Attempt, type CellState, deriveStates, type Recipe } from "./states.ts";

export function snapshotOf(revision: Hash, states: readonly CellState[]): Snapshot {
  const cells = states.map(({ entry, status, key, result, problem }) => ({
    id: entry.id,
    key,
    result: result && hashObject(result),
    error: status === "failed" ? problem : undefined,
  }));
  return { kind: "snapshot", v: 1, revision, cells };
}

/** A snapshot's actions and results, by their hashes. */
export type PinnedObjects = {
  readonly actions: ReadonlyMap<Hash, Action>;
  readonly results: ReadonlyMap<Hash, Result>;
};

/**
 * The states that a snapshot pinned. Versions come from its own actions, not from today's commands,
 * so it shows the same thing for ever. Every key is derived anew from the cells above it; a
 * snapshot that pairs a cell with any other action's result is refused.
 */
export function statesOfSnapshot(
  snapshot: Snapshot,
  draft: Draft,
  objects: PinnedObjects,
): CellState[] {
  const actions = new Map<string, Action | undefined>();
  const results = new Map<Hash, Result>();
  const attempts = new Map<Hash, Attempt>();
  for (const { id, key, result, error } of snapshot.cells) {
    if (key === undefined) {
      continue;
    }
    actions.set(id, objects.actions.get(key));
    const pinned = objects.results.get(result ?? "");
    if (pinned !== undefined) {
      results.set(pinned.key, pinned);
    } else if (error !== undefined) {
      attempts.set(key, { status: "failed", problem: error });
    }
  }
  const recipe: Recipe = ({ id, cell }) => {
    const action = actions.get(id);
    if (action !== undefined && includes(action.args, cell.args)) {
      return { version: action.version, args: action.args };
    }
  };
  const asked = new Set(actions.keys());
  const overtakes = ({ id }: Entry) => asked.has(id);
  const states = deriveStates(draft, { recipe, results, attempts, asked, overtakes });
  const unsound = states.findIndex(({ entry, key, result }, index) => {
    const pinned = snapshot.cells[index];
    return pinned?.id !== entry.id || pinned.key !== key ||
      pinned.result !== (result && hashObject(result));
  });
  if (unsound !== -1) {
    throw new ProblemError(`The result of cell ${unsound + 1} does not follow from its text.`);
  }
  return states;
}

/** An action's arguments are its cell's, and may add what the host supplied, such as a version. */
function includes(whole: Json | undefined, part: Json | undefined): boolean {
  if (isJsonObject(whole) && isJsonObject(part)) {
    return Object.keys(part).every((name) => includes(whole[name], part[name]));
  }
  if (Array.isArray(whole) && Array.isArray(part) && whole.length === part.length) {
    return part.every((item, index) => includes(whole[index], item));
  }
  return canonical(whole ?? null) === canonical(part ?? null);
}
