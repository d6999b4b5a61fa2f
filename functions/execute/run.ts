/** Runs what a branch is missing, and records the snapshot. */
import { commit, randomId } from "../../db/catalog.ts";
import { isFollowed } from "../../db/shares.ts";
import { noteSnapshot, readBranch } from "../../db/workflows.ts";
import type { Entry } from "../chain/draft.ts";
import { type Hash, hashObject } from "../chain/hash.ts";
import type { Cell } from "../chain/objects.ts";
import type { Ending, Task } from "../chain/scheduler.ts";
import { snapshotOf } from "../chain/snapshot.ts";
import type { CellState } from "../chain/states.ts";
import { SIGNATURES } from "../commands/signatures.ts";
import { addUsage, NO_USAGE, type Usage } from "../script/model-use.ts";
import { paysForModel } from "../script/paying.ts";
import { reportOf, type RunEvent, type RunReport } from "../script/report.ts";
import { isMarked, recipeFrom } from "../script/wiring.ts";
import { executeAction } from "./action.ts";
import { lastResults, setupFor } from "./known.ts";
import { runRecovering } from "./recovery.ts";
import { type Place, readDraft } from "./revisions.ts";
import type { Services } from "./services.ts";
import { catchUp, stageSnapshot } from "./snapshots.ts";
import { whileWanted } from "./superseded.ts";

export const RUN_SCOPES = ["all", "pure", "cheap"] as const;

export type RunOptions = {
  readonly user: string;
  /** A revision of the workflow to run in place of the head. */
  readonly revision?: Hash;
  /** The ids of frozen cells to run too. */
  readonly asked?: readonly string[];
  /** What it runs: every cell unless told; all but effects; or only the cheap ones. */
  readonly cells?: typeof RUN_SCOPES[number];
  /** The ids of costly cells that a run of the cheap ones starts too. */
  readonly also?: readonly string[];
  /** After this long it starts no more cells, and its report has `resume`. */
  readonly mostMs?: number;
  /** The `resume` of a run to carry on with. It keys the effects, so none happens twice. */
  readonly resume?: string;
  /** It is in the key of every host step, so runs with different ones share none. */
  readonly runId?: string;
  /** The ids of host steps that it neither starts nor waits for. */
  readonly leftOut?: ReadonlySet<string>;
  readonly signal?: AbortSignal;
  notify?(event: RunEvent): void;
};

const CANCEL_CHECK_MS = 400;
const PROGRESS_STEP = 0.02;

export async function runBranch(
  services: Services,
  place: Place,
  options: RunOptions,
): Promise<{ report: RunReport; states: readonly CellState[] }> {
  const { user, revision = place.branch.head, asked, cells = "all", signal } = options;
  const { notify = () => {}, resume = randomId(), mostMs = Infinity } = options;
  const deadline = Date.now() + mostMs;
  // Only a cell that has run uses the time up, so that every request gets further than the last.
  let isOutOfTime = false;
  const { catalog, concurrency } = services;
  const { workflow, branch } = place;
  const [{ draft }, results, hasFollowers] = await Promise.all([
    readDraft(services, revision),
    lastResults(services, place),
    isFollowed(catalog, branch),
  ]);
  const setup = await setupFor(services, draft);
  notify({ type: "start", revision, setup });

  const usages = new Map<string, Usage>();

  async function execute(id: string, task: Task, signal: AbortSignal): Promise<Ending> {
    const { key } = task;
    let told = 0;
    const progress = (fraction: number) => {
      if (Math.abs(fraction - told) >= PROGRESS_STEP) {
        told = fraction;
        notify({ type: "progress", id, key, fraction });
      }
    };
    const spend = (more: Partial<Usage>) => {
      const usage = addUsage(usages.get(id) ?? NO_USAGE, more);
      usages.set(id, usage);
      notify({ type: "usage", id, key, usage });
    };
    notify({ type: "running", id, key });
    const work = (signal: AbortSignal) =>
      executeAction(services, task, { workflow, user, signal, progress, spend });
    const mayBeDropped = cells === "cheap" && revision === branch.head &&
      draft.entries.some((entry) => entry.id === id && !isCostly(entry.cell));
    const ending = mayBeDropped
      ? await whileWanted(services, place, { id, key, signal }, work)
      : await work(signal);
    notify({ type: "ended", id, key, ending });
    isOutOfTime ||= ending.status === "ran" && Date.now() >= deadline;
    return ending;
  }

  const isCostly = (cell: Cell) =>
    isMarked(cell, "costly", SIGNATURES) || paysForModel(cell, SIGNATURES, setup);
  const isInScope = ({ id, cell }: Entry) =>
    cells === "all" || !(isMarked(cell, "effect", SIGNATURES) ||
      (cells === "cheap" && !options.also?.includes(id) && isCostly(cell)));
  const isLeftOut = ({ id }: Entry) => options.leftOut?.has(id) === true;
  const cancellation = watchCancellations(services, place);
  const run = await runRecovering(services, workflow.owner, draft, {
    recipe: recipeFrom(SIGNATURES, cells === "all" ? resume : undefined, setup, options.runId),
    starts: (entry, states) =>
      !isOutOfTime && isInScope(entry) && !isLeftOut(entry) && isInTurn(entry, states, isLeftOut),
    overtakes: (_, above) => isLeftOut(above),
    results,
    execute,
    concurrency,
    asked: new Set(asked),
    signal: AbortSignal.any([cancellation.signal, signal ?? cancellation.signal]),
  }).finally(cancellation.stop);

  const snapshot = hashObject(snapshotOf(revision, run.states));
  if (snapshot !== branch.snapshot) {
    await commit(catalog, [
      ...await stageSnapshot(services, workflow.id, revision, run.states),
      ...revision === branch.head ? [noteSnapshot(catalog, branch, snapshot)] : [],
    ]);
  }
  if (hasFollowers) {
    await catchUp(services, { workflow, branch: { ...branch, snapshot } });
  }
  const isUnfinished = isOutOfTime && !run.isCancelled &&
    run.states.some(({ status, problem, entry }) =>
      status === "ready" && !problem && isInScope(entry)
    );
  const report = {
    ...reportOf(snapshot, draft, run, usages),
    resume: isUnfinished ? resume : undefined,
  };
  notify({ type: "report", report });
  return { report, states: run.states };
}

/** Effects happen in the order of their lines: `share x` has no input by which to wait for `upload x`. */
function isInTurn(
  entry: Entry,
  states: readonly CellState[],
  isLeftOut: (entry: Entry) => boolean,
): boolean {
  const isEffect = ({ cell }: Entry) => isMarked(cell, "effect", SIGNATURES);
  if (!isEffect(entry)) {
    return true;
  }
  // Among themselves, host steps have an order of their own.
  const counts = (other: Entry) =>
    other.id === entry.id || !(isLeftOut(other) || (other.cell.turn && entry.cell.turn));
  const first = states.find(({ status, entry: other }) =>
    ["ready", "waiting", "running"].includes(status) && isEffect(other) && counts(other)
  );
  return first?.entry.id === entry.id;
}

/** A cancellation may reach any instance, so it comes through the catalog. */
function watchCancellations(
  { catalog, logFault }: Services,
  { branch }: Place,
): { signal: AbortSignal; stop(): void } {
  const controller = new AbortController();
  const check = async () => {
    const now = await readBranch(catalog, branch);
    if (now?.cancellations !== branch.cancellations) {
      controller.abort();
    }
  };
  const timer = setInterval(() => check().catch(logFault), CANCEL_CHECK_MS);
  return { signal: controller.signal, stop: () => clearInterval(timer) };
}
