/** What a run would execute, and why: each cell's action is compared with its last run's. */
import { noticeLosses } from "../../db/losses.ts";
import { canonical } from "../chain/canonical.ts";
import type { Draft } from "../chain/draft.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import type { Read } from "../chain/objects.ts";
import type { CellState } from "../chain/states.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { lineNumbers } from "../script/print.ts";
import { isMarked } from "../script/wiring.ts";
import { knownStates } from "./known.ts";
import type { Place } from "./revisions.ts";
import type { Services } from "./services.ts";
import { openSnapshot } from "./snapshot-states.ts";

type Prospect = {
  /** `maybe`: its key depends on an output that has yet to be made, and may have a result. */
  readonly plan: "reuse" | "run" | "maybe" | "fail" | "blocked" | "frozen";
  readonly reason: string;
};

export type PlannedCell = Prospect & {
  readonly id: string;
  readonly line: number;
  readonly command: string;
  readonly text: string;
  readonly key: Hash | null;
};

export async function planOf(
  services: Services,
  place: Place,
  draft: Draft,
  runId?: string,
): Promise<PlannedCell[]> {
  const known = () => knownStates(services, place, draft, undefined, { runId });
  let { states } = await known();
  const results = states.flatMap(({ result }) => result ? [hashObject(result)] : []);
  if (await noticeLosses(services.objects, results)) {
    ({ states } = await known());
  }
  const { snapshot } = place.branch;
  const last = snapshot === null ? [] : (await openSnapshot(services, snapshot)).states;
  const lines = lineNumbers(draft);
  return states.flatMap((state, index) => {
    const { id, cell } = state.entry;
    const before = last.find(({ entry }) => entry.id === id);
    const prospect = prospectOf(state, before, states, lines);
    const { command, text } = cell;
    return cell.inert && prospect.plan !== "fail"
      ? []
      : [{ id, line: lines[index], command, text, key: state.key ?? null, ...prospect }];
  });
}

function prospectOf(
  state: CellState,
  before: CellState | undefined,
  states: readonly CellState[],
  lines: readonly number[],
): Prospect {
  const { status, entry, key, cause, problem } = state;
  if (status === "frozen") {
    return { plan: "frozen", reason: "it runs only when asked" };
  }
  if (status === "failed" && key === undefined) {
    return { plan: "fail", reason: problem?.message ?? "" };
  }
  if (status === "blocked" && cause !== undefined && states[cause].key === undefined) {
    return { plan: "blocked", reason: `line ${lines[cause]} will fail` };
  }
  if (isMarked(entry.cell, "effect", SIGNATURES)) {
    return { plan: "run", reason: "an effect happens in every run" };
  }
  if (status === "done") {
    return { plan: "reuse", reason: "" };
  }
  const change = changeTo(state, before);
  // A host step that only waits for its turn has its key already.
  if (cause !== undefined && key === undefined) {
    const waits = `it waits for line ${lines[cause]}`;
    return change === undefined
      ? { plan: "maybe", reason: `${waits}, and runs if its inputs change` }
      : { plan: "run", reason: `${change}; ${waits}` };
  }
  return { plan: "run", reason: change ?? changeToAction(state, before, states, lines) };
}

function changeTo(
  { entry: { cell } }: CellState,
  before: CellState | undefined,
): string | undefined {
  if (before === undefined) {
    return "it is new";
  }
  const old = before.entry.cell;
  if (old.command !== cell.command || canonical(old.args) !== canonical(cell.args)) {
    return old.args.refreshed === cell.args.refreshed ? "it was edited" : "it was refreshed";
  }
  return before.key === undefined ? "it has not run yet" : undefined;
}

function changeToAction(
  { entry, action, key, status, needs }: CellState,
  before: CellState | undefined,
  states: readonly CellState[],
  lines: readonly number[],
): string {
  if (action === undefined || before?.action === undefined || before.key === key) {
    return status === "failed" || before?.status === "failed"
      ? "it failed last time"
      : before?.result
      ? "its result is no longer stored"
      : "it has not finished yet";
  }
  const old = before.action;
  const nameOf = (read: Read) => {
    const maker = needs.find((index) =>
      Object.values(states[index].result?.outputs ?? {}).includes(action.inputs[read.role])
    );
    if (maker !== undefined) {
      return `the output of line ${lines[maker]}`;
    }
    return "name" in read
      ? `${read.from === "file" ? "the file " : ""}"${read.name}"`
      : "its input";
  };
  const changed = entry.cell.reads.filter(({ role }) => old.inputs[role] !== action.inputs[role]);
  if (changed.length > 0) {
    return `${changed.map(nameOf).join(" and ")} changed`;
  }
  return old.version === action.version
    ? "a command or an interpreter that it uses has changed"
    : `${action.command} is now at version ${action.version}`;
}
