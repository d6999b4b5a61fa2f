/**
 * Derives each cell's state from a draft, the known results and the attempts.
 *
 * It walks the cells from the top with a scope: the current value and the names, each bound to a
 * source. A source is an artifact, or the cell that has yet to make it. A cell whose sources are
 * all artifacts has an action, and so a key; whether that key has a result decides the rest. The
 * order in which cells ran is no input here, which is why there is no hidden state.
 */
import type { ArtifactKind } from "./artifacts.ts";
import type { Draft, Entry } from "./draft.ts";
import { type Hash, hashObject } from "./hash.ts";
import {
  type Action,
  type Cell,
  type Files,
  isOptional,
  MAIN,
  type Read,
  type Result,
} from "./objects.ts";
import type { Problem } from "./problem.ts";
import { suggest } from "./suggest.ts";
import { hindranceAmong, keysOf, lastInTurn, twinsOf } from "./turns.ts";

export type Status =
  | "done"
  | "running"
  | "ready"
  | "waiting"
  | "failed"
  | "blocked"
  | "frozen"
  | "cancelled";

/** The last try at a key that has no result. */
export type Attempt =
  | { readonly status: "running" | "cancelled" }
  /** `ready` with a problem: a host declined it, and said why. */
  | { readonly status: "failed" | "ready"; readonly problem: Problem };

export type Artifact = { readonly hash: Hash; readonly kind: ArtifactKind };

export type CellState = {
  readonly entry: Entry;
  readonly status: Status;
  /** The indexes of the cells whose outputs it reads. */
  readonly needs: readonly number[];
  /** The index of the cell that it waits for, or whose failure blocks it. */
  readonly cause?: number;
  readonly problem?: Problem;
  readonly action?: Action;
  readonly key?: Hash;
  /** The kinds of its action's inputs. */
  readonly kinds?: Readonly<Record<string, ArtifactKind>>;
  readonly result?: Result;
  /** Its main artifact; for an inert cell, the one that it hands down. */
  readonly output?: Artifact;
  /** The current value below it, once that is known. */
  readonly current?: Artifact;
};

/** The part of an action that does not come from inputs; nothing for an unknown command. */
export type Recipe = (entry: Entry) => Pick<Action, "version" | "args"> | undefined;

export type Knowledge = {
  readonly recipe: Recipe;
  readonly results: ReadonlyMap<Hash, Result>;
  readonly attempts: ReadonlyMap<Hash, Attempt>;
  /** The ids of frozen cells that were asked to run. */
  readonly asked?: ReadonlySet<string>;
  /** Whether a host step need not wait for one above it, which its run leaves out. */
  readonly overtakes?: (entry: Entry, above: Entry) => boolean;
};

type Source = {
  /** The index of the cell that makes it; none for a file. */
  readonly maker?: number;
  readonly kind?: ArtifactKind;
  readonly artifact?: Artifact;
  /** The index of the failed cell that keeps it from being made. */
  readonly failure?: number;
  /** What stands beside it: the text that `print` made of it, or its groups. */
  readonly aside?: Source;
  /** It is an aside that had no value to stand beside. */
  readonly alone?: true;
};

/** Sources by name. The current value has the name `undefined`. */
type Scope = Map<string | undefined, Source>;

/** Starts the names in a scope that are of files which cells wrote. */
const WRITTEN_FILE = "\0";

type Outcome = Omit<CellState, "entry" | "needs" | "current">;

export function deriveStates(draft: Draft, knowledge: Knowledge): CellState[] {
  const thawed: Scope = new Map();
  const wanted = wantedCells(draft.entries, knowledge.asked);
  let scope = thawed;
  const states: CellState[] = [];
  let steps: number[] = [];
  draft.entries.forEach((entry, index) => {
    // A frozen block works on a copy of the scope, so that the cells below it see nothing of it.
    if (!entry.frozen) {
      scope = thawed;
    } else if (scope === thawed || entry.apart) {
      scope = new Map(thawed);
    }
    if (states.at(-1)?.entry.frozen && (!entry.frozen || entry.apart)) {
      steps = steps.filter((step) => !states[step].entry.frozen);
    }
    const sources = new Map<string, Source>();
    const problem = bindReads(entry.cell, scope, draft.files, sources);
    const outcome: Outcome = !wanted[index]
      ? { status: "frozen" }
      : problem !== undefined
      ? { status: "failed", problem }
      : entry.cell.turn === undefined
      ? settle(entry, sources, knowledge)
      : settleStep(entry, sources, knowledge, states, steps);
    bindWrites(entry.cell, index, outcome, sources, scope);
    const needs = new Set([...sources.values()].flatMap((source) => source.maker ?? []));
    if (entry.cell.turn !== undefined) {
      lastInTurn(entry.cell.turn, states, steps).forEach((step) => needs.add(step));
      steps.push(index);
    }
    states.push({ entry, needs: [...needs], ...outcome, current: scope.get(undefined)?.artifact });
  });
  return states;
}

/** `steps` are the indexes of the host steps above it. */
function settleStep(
  entry: Entry,
  sources: Map<string, Source>,
  knowledge: Knowledge,
  states: readonly CellState[],
  steps: readonly number[],
): Outcome {
  const { after, checks } = entry.cell.turn ?? {};
  const awaited = steps.filter((step) =>
    !after && !knowledge.overtakes?.(entry, states[step].entry)
  );
  const hindrance = hindranceAmong(states, awaited);
  if (checks && hindrance !== undefined) {
    return hindrance;
  }
  const makers = entry.cell.reads.filter((read) =>
    read.from === "name" && after?.includes(read.name)
  )
    .map(({ role }) => sources.get(role)?.maker);
  const above = keysOf(states, steps.filter((step) => after ? makers.includes(step) : checks));
  const twins = checks ? 0 : twinsOf(entry.cell, states, steps);
  const added = { ...above.length > 0 && { above }, ...twins > 0 && { twins } };
  const recipe: Recipe = (entry) => {
    const own = knowledge.recipe(entry);
    return own && above.length + twins > 0 ? { ...own, args: { ...own.args, ...added } } : own;
  };
  const outcome = settle(entry, sources, { ...knowledge, recipe });
  // Order alone is in no key, so a step that has its result does not wait.
  return outcome.status === "ready" && hindrance
    ? { ...outcome, problem: undefined, ...hindrance }
    : outcome;
}

/** Asking for a frozen cell asks for those above it in its block too. */
function wantedCells(entries: readonly Entry[], asked?: ReadonlySet<string>): boolean[] {
  const wanted: boolean[] = new Array(entries.length);
  let askedBelow = false;
  for (let index = entries.length - 1; index >= 0; index--) {
    const { id, frozen, apart } = entries[index];
    askedBelow = frozen && (askedBelow || asked?.has(id) === true);
    wanted[index] = !frozen || askedBelow;
    askedBelow &&= !apart;
  }
  return wanted;
}

function bindReads(
  cell: Cell,
  scope: Scope,
  files: Files,
  sources: Map<string, Source>,
): Problem | undefined {
  for (const read of cell.reads) {
    const source = sourceOf(read, scope, files);
    if (source !== undefined) {
      sources.set(read.role, source);
    } else if (read.from !== "aside" && !isOptional(read)) {
      return absence(read, cell, scope, files);
    }
  }
}

function sourceOf(read: Read, scope: Scope, files: Files): Source | undefined {
  switch (read.from) {
    case "current": {
      const source = scope.get(undefined);
      return read.kind && source?.kind && source.kind !== read.kind ? undefined : source;
    }
    case "name":
    case "mention":
      return scope.get(read.name);
    case "aside":
      return scope.get(read.name)?.aside;
    case "value": {
      // A table stored under a column's name must not make every cell below depend on it.
      const source = scope.get(read.name);
      return (source?.kind ?? "value") === "value" ? source : undefined;
    }
    case "file":
      if (scope.has(WRITTEN_FILE + read.name)) {
        return scope.get(WRITTEN_FILE + read.name);
      }
      if (Object.hasOwn(files, read.name)) {
        return { artifact: { hash: files[read.name].hash, kind: "file" } };
      }
  }
}

function absence(
  read: Exclude<Read, { from: "aside" }>,
  cell: Cell,
  scope: Scope,
  files: Files,
): Problem {
  if (read.from === "current") {
    return {
      message: `Nothing above gives ${cell.command} a value to work on.`,
      mend: 'Start with a line such as: load "data.csv"',
    };
  }
  if (read.from === "file") {
    return {
      message: `There is no file named "${read.name}".`,
      mend: suggest(read.name, Object.keys(files), "files") ?? "Add it, or correct the name.",
      subject: read.name,
    };
  }
  const names = [...scope.keys()].filter((name) => name !== undefined)
    .filter((name) => !name.startsWith(WRITTEN_FILE));
  if (cell.turn?.after?.includes(read.name)) {
    return {
      message: `No step above is named "${read.name}".`,
      mend: suggest(read.name, names, "names") ?? `Give one the option name=${read.name}`,
      subject: read.name,
    };
  }
  return {
    message: `Nothing above is stored as "${read.name}".`,
    mend: suggest(read.name, names, "stored names") ?? `Name a value first: store ${read.name}`,
    subject: read.name,
  };
}

function settle(entry: Entry, sources: Map<string, Source>, knowledge: Knowledge): Outcome {
  const inputs: Record<string, Hash> = {};
  const kinds: Record<string, ArtifactKind> = {};
  let awaited: number | undefined;
  for (const [role, source] of sources) {
    if (source.failure !== undefined) {
      return { status: "blocked", cause: source.failure };
    }
    if (source.artifact === undefined) {
      awaited ??= source.maker;
    } else {
      inputs[role] = source.artifact.hash;
      kinds[role] = source.artifact.kind;
    }
  }
  if (awaited !== undefined) {
    return { status: "waiting", cause: awaited };
  }
  const { command, inert } = entry.cell;
  if (inert) {
    return { status: "done", output: sources.get(entry.cell.writes[0]?.input ?? "")?.artifact };
  }
  const recipe = knowledge.recipe(entry);
  if (recipe === undefined) {
    return { status: "failed", problem: { message: `This host has no command "${command}".` } };
  }
  const action: Action = { kind: "action", v: 1, command, ...recipe, inputs };
  const key = keyOf(entry.cell, action);
  const result = knowledge.results.get(key);
  if (result !== undefined) {
    return { status: "done", action, key, kinds, result, output: outputOf(result, MAIN) };
  }
  return { status: "ready", action, key, kinds, ...knowledge.attempts.get(key) };
}

const lastKeys = new WeakMap<Cell, { action: Action; key: Hash }>();

/** States are derived again after every step of a run, so each cell remembers its last key. */
function keyOf(cell: Cell, action: Action): Hash {
  const last = lastKeys.get(cell);
  if (
    last?.action.args === action.args && last.action.version === action.version &&
    JSON.stringify(last.action.inputs) === JSON.stringify(action.inputs)
  ) {
    return last.key;
  }
  const key = hashObject(action);
  lastKeys.set(cell, { action, key });
  return key;
}

function outputOf(result: Result | undefined, role: string): Artifact | undefined {
  if (result !== undefined && Object.hasOwn(result.outputs, role)) {
    return { hash: result.outputs[role], kind: result.kinds[role] };
  }
}

function bindWrites(
  cell: Cell,
  index: number,
  outcome: Outcome,
  sources: Map<string, Source>,
  scope: Scope,
): void {
  const failure = outcome.status === "failed"
    ? index
    : outcome.status === "blocked"
    ? outcome.cause
    : undefined;
  for (const write of cell.writes) {
    const artifact = outputOf(outcome.result, write.output ?? MAIN);
    const name = write.file ? WRITTEN_FILE + write.name : write.name;
    if (write.optional && outcome.result && !artifact) {
      continue;
    }
    if (write.aside) {
      const made = { maker: index, kind: artifact?.kind, artifact, failure };
      const current = scope.get(undefined);
      const beside: Source = current && !current.alone ? current : { ...made, alone: true };
      scope.set(undefined, { ...beside, aside: outcome.result && !artifact ? undefined : made });
    } else if (write.input !== undefined) {
      scope.set(name, sources.get(write.input) ?? { maker: index, failure });
    } else if (write.output === undefined || (outcome.result && !artifact)) {
      scope.delete(name);
    } else {
      const kind = artifact?.kind ?? write.kind;
      scope.set(name, { maker: index, kind, artifact, failure });
    }
  }
}
