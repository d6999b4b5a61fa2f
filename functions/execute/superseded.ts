/**
 * Cheap cells run as they are typed, so a half-written loop is started too. Left alone, a few of
 * those would hold every thread until their time limit, and the mended cell would wait behind them.
 */
import { readBranch } from "../../db/workflows.ts";
import type { Hash } from "../chain/hash.ts";
import { knownStates } from "./known.ts";
import { type Place, readDraft } from "./revisions.ts";
import type { Services } from "./services.ts";

/** Ending a thread costs more than letting a quick cell finish. */
const CHECK_MS = 1000;

type Running = { readonly id: string; readonly key: Hash; readonly signal: AbortSignal };

/** Does a cell's work, and cancels it once the head of its branch has no use for its key. */
export function whileWanted<Outcome>(
  services: Services,
  place: Place,
  cell: Running,
  work: (signal: AbortSignal) => Promise<Outcome>,
): Promise<Outcome> {
  const controller = new AbortController();
  const check = async () => {
    if (!await isWanted(services, place, cell)) {
      controller.abort();
    }
  };
  const timer = setInterval(() => check().catch(services.logFault), CHECK_MS);
  return work(AbortSignal.any([cell.signal, controller.signal]))
    .finally(() => clearInterval(timer));
}

async function isWanted(services: Services, place: Place, { id, key }: Running): Promise<boolean> {
  const branch = await readBranch(services.catalog, place.branch);
  if (branch === undefined || branch.head === place.branch.head) {
    return true;
  }
  const { draft } = await readDraft(services, branch.head);
  const { states } = await knownStates(services, { ...place, branch }, draft, new Set([id]));
  // A cell that waits for its input may yet turn out to have the same key.
  return states.some((state) =>
    state.key === key || (state.entry.id === id && state.status === "waiting")
  );
}
