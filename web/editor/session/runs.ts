/**
 * What is known of the cells' results, and the runs that add to it. States are derived from the
 * draft on this page by the code that the server uses, so an output is outdated from the first key.
 * Events are filed by key, so a run goes on being shown for every cell that an edit left alone.
 */
import { computed, signal } from "@preact/signals";
import type { Entry } from "../../../functions/chain/draft.ts";
import type { Hash } from "../../../functions/chain/hash.ts";
import type { Action, Result } from "../../../functions/chain/objects.ts";
import { attemptOf } from "../../../functions/chain/scheduler.ts";
import {
  type Artifact,
  type Attempt,
  type CellState,
  deriveStates,
  type Recipe,
} from "../../../functions/chain/states.ts";
import type { RevisionView } from "../../../functions/routes/branches.ts";
import type { Usage } from "../../../functions/script/model-use.ts";
import { paysForModel } from "../../../functions/script/paying.ts";
import type { RunEvent } from "../../../functions/script/report.ts";
import type { Setup } from "../../../functions/script/setup.ts";
import type { Signatures } from "../../../functions/script/signature.ts";
import { isMarked, recipeFrom } from "../../../functions/script/wiring.ts";
import { followRun } from "../transfers.ts";
import type { Work } from "./work.ts";

export type RunRequest = { cells: "cheap" | "all"; also?: string[]; frozen?: string[] };

/** What this page has seen of a cell's runs. */
export type Activity = {
  /** How long it took, if it ran; without one, a result was reused. */
  readonly ms?: number;
  readonly fraction?: number;
  /** What it asked of a model. */
  readonly usage?: Usage;
  /** The output that it last had. */
  readonly outdated?: Artifact;
  /** The action that it had before the present one. */
  readonly earlier?: Action;
};

type Stream = { readonly controller: AbortController; readonly running: Map<Hash, number> };

/** A browser has six connections to a server. A run goes on without its stream. */
const MOST_STREAMS = 3;

/** Events come by the hundred, and are shown together. */
const REDRAW_MS = 40;

export class Runs {
  readonly streams = signal<readonly Stream[]>([]);
  /** When each pinned cell got its result, by its id. */
  readonly fetched = signal<ReadonlyMap<string, string>>(new Map());

  private readonly path: string;
  private readonly work: Work;
  private readonly signatures: Signatures;
  private readonly results = new Map<Hash, Result>();
  private recipe: Recipe;
  private setup: Setup = {};
  private attempts = new Map<Hash, Attempt>();
  /** The server tells nothing of effects and frozen cells, so their failures are kept here. */
  private readonly witnessed = new Map<Hash, Attempt>();
  private readonly timings = new Map<Hash, number>();
  private readonly usages = new Map<Hash, Usage>();
  private readonly asked = new Set<string>();
  private readonly past = new Map<string, { done: CellState; earlier?: Action }>();
  /** Raised when any of the above has changed. */
  private readonly version = signal(0);
  private redraw?: ReturnType<typeof setTimeout>;

  readonly states = computed(() => {
    this.version.value;
    const attempts = new Map(this.attempts);
    for (const key of this.streams.value.flatMap(({ running }) => [...running.keys()])) {
      attempts.set(key, { status: "running" });
    }
    const { recipe, results, asked } = this;
    const states = deriveStates(this.work.draft.value, { recipe, results, attempts, asked });
    states.forEach((state) => this.remember(state));
    return states;
  });

  readonly isRunning = computed(() => this.states.value.some(({ status }) => status === "running"));

  constructor(path: string, work: Work, signatures: Signatures) {
    this.path = path;
    this.work = work;
    this.signatures = signatures;
    this.recipe = recipeFrom(signatures);
  }

  learn(view: RevisionView, results: ReadonlyMap<Hash, Result>): void {
    results.forEach((result, key) => this.results.set(key, result));
    this.attempts = new Map([...this.witnessed, ...Object.entries(view.attempts)]);
    this.takeSetup(view.setup);
    if (this.fetched.value.size + Object.keys(view.fetched).length > 0) {
      this.fetched.value = new Map(Object.entries(view.fetched));
    }
    this.version.value++;
  }

  /** For a cell that has ended unseen. Below an effect, the server's view would not tell of it. */
  settle(key: Hash, result?: Result): void {
    this.witnessed.delete(key);
    this.attempts.delete(key);
    result && this.results.set(key, result);
    this.version.value++;
  }

  /** Why a cell does not run on an edit, if it does not. */
  restraintOf(entry: Entry): "effect" | "costly" | "frozen" | undefined {
    const { cell, frozen } = entry;
    const marks = ["effect", "costly"] as const;
    return marks.find((mark) => isMarked(cell, mark, this.signatures)) ??
      (this.paysForModel(entry) ? "costly" : frozen ? "frozen" : undefined);
  }

  paysForModel({ cell }: Entry): boolean {
    return paysForModel(cell, this.signatures, this.setup);
  }

  activityOf({ entry, key = "" }: CellState): Activity {
    const { done, earlier } = this.past.get(entry.id) ?? {};
    return {
      ms: this.timings.get(key),
      usage: this.usages.get(key),
      fraction: this.streams.peek().find(({ running }) => running.has(key))?.running.get(key),
      outdated: done?.output,
      earlier: done?.key === key ? earlier : done?.action,
    };
  }

  /** Runs the saved draft, and ends when the run does or its stream is given up. */
  async follow(body: RunRequest): Promise<void> {
    const stream = { controller: new AbortController(), running: new Map() };
    const effects = this.work.draft.value.entries
      .filter((entry) => this.restraintOf(entry) === "effect");
    body.frozen?.forEach((id) => this.asked.add(id));
    this.streams.value.at(-MOST_STREAMS)?.controller.abort();
    this.streams.value = [...this.streams.value, stream];
    const { signal } = stream.controller;
    try {
      let resume: string | undefined;
      do {
        ({ resume } = await followRun(
          `${this.path}/run`,
          { ...body, resume },
          signal,
          (event) => this.note(event, stream, effects),
        ));
      } while (resume !== undefined);
    } catch (error) {
      if (!signal.aborted) {
        throw error;
      }
    } finally {
      // What was under way still is, until the server says otherwise.
      stream.running.forEach((_, key) => this.attempts.set(key, { status: "running" }));
      this.streams.value = this.streams.value.filter((other) => other !== stream);
    }
  }

  private takeSetup(setup: Setup = {}): void {
    this.setup = setup;
    this.recipe = recipeFrom(this.signatures, undefined, setup);
  }

  private note(event: RunEvent, { running }: Stream, effects: readonly Entry[]): void {
    if (event.type === "start") {
      this.takeSetup(event.setup);
    }
    if (!("key" in event)) {
      return;
    }
    const key = this.keyHere(effects.find(({ id }) => id === event.id)) ?? event.key;
    if (event.type === "ended") {
      const { ending } = event;
      running.delete(key);
      if ("result" in ending) {
        this.results.set(key, ending.result);
      } else {
        this.results.delete(key);
        this.attempts.set(key, attemptOf(ending));
        this.witnessed.set(key, attemptOf(ending));
      }
      if (ending.status === "ran") {
        this.timings.set(key, ending.ms);
      }
    } else if (event.type === "usage") {
      this.usages.set(key, event.usage);
    } else {
      running.set(key, event.type === "progress" ? event.fraction : 0);
    }
    this.redraw ??= setTimeout(() => {
      this.redraw = undefined;
      this.version.value++;
    }, REDRAW_MS);
  }

  /** An effect is keyed by its run on the server, and by its text and inputs alone on this page. */
  private keyHere(effect: Entry | undefined): Hash | undefined {
    if (effect === undefined) {
      return undefined;
    }
    this.version.value++;
    return this.states.value.find(({ entry }) =>
      entry.id === effect.id && entry.cell.text === effect.cell.text
    )?.key;
  }

  private remember(state: CellState): void {
    const last = this.past.get(state.entry.id);
    if (state.result === undefined || last?.done.key === state.key) {
      return;
    }
    // If the cell comes back to its old key, that result is reused and not run.
    this.timings.delete(last?.done.key ?? "");
    this.usages.delete(last?.done.key ?? "");
    this.past.set(state.entry.id, { done: state, earlier: last?.done.action });
  }
}
