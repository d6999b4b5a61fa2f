/** Frees what nothing reaches. `db/garbage.ts` and `db/sweeps.ts` say why that is safe beside work. */
import type { ListedBlob } from "../../db/blobs.ts";
import {
  dropDeadHolders,
  dropObjects,
  evictResults,
  horizonOf,
  oldResults,
  storedAmong,
  unreachedObjects,
} from "../../db/garbage.ts";
import { takingTurns } from "../../db/maintenance.ts";
import { placesOf } from "../../db/places.ts";
import { sweepBlobs } from "../../db/sweeps.ts";
import { counted } from "../chain/counted.ts";
import type { Hash } from "../chain/hash.ts";
import { readObject } from "../chain/store.ts";
import { knownStates } from "../execute/known.ts";
import { readDraft } from "../execute/revisions.ts";
import { isRecomputable } from "./recompute.ts";
import type { Progress, Store } from "./store.ts";

export type Collection = {
  /** What was written this recently is spared. */
  readonly graceMs: number;
  /** If given, results older than this go too, where they can be recomputed and no branch has them. */
  readonly resultsMs?: number;
  /** The blob store is known to serve this catalog alone. */
  readonly isExclusive: boolean;
  readonly progress?: Progress;
};

export type Freed = {
  results: number;
  objects: number;
  bytes: number;
  /** Blobs that the catalog has never heard of, left because they may be another catalog's. */
  strays: number;
};

const BLOBS_AT_ONCE = 200;

/** Whatever the grace, a blob that is still being written is left. */
const STALLED_MS = 60_000;

export function collectGarbage(store: Store, collection: Collection): Promise<Freed> {
  const { catalog } = store;
  const { graceMs, resultsMs, progress = () => {} } = collection;
  return takingTurns(store, async () => {
    const freed = { results: 0, objects: 0, bytes: 0, strays: 0 };
    await dropDeadHolders(catalog);
    if (resultsMs !== undefined) {
      progress("Finding old results…");
      freed.results = await evictOldResults(store, await horizonOf(catalog, resultsMs));
    }
    const horizon = await horizonOf(catalog, graceMs);
    const dropped = new Set<Hash>();
    let page = await unreachedObjects(catalog, horizon, "");
    while (page.length > 0) {
      for (const { hash, size, isInline } of await dropObjects(catalog, page, horizon)) {
        dropped.add(hash);
        freed.bytes += isInline ? size : 0;
      }
      progress(`Freed ${counted(dropped.size, "object")}…`);
      page = await unreachedObjects(catalog, horizon, page[page.length - 1]);
    }

    progress("Listing blobs…");
    const { rowless, known } = await blobsWithoutRows(store, horizon);
    const strays = rowless.filter(({ hash }) => !dropped.has(hash)).length;
    // Given the wrong catalog, every blob looks like a stray.
    const isDoubtful = !collection.isExclusive && strays > known + rowless.length - strays;
    const doomed = rowless.filter(({ hash }) => !isDoubtful || dropped.has(hash));
    const sizes = new Map(doomed.map(({ hash, size }) => [hash, size]));
    for (let start = 0; start < doomed.length; start += BLOBS_AT_ONCE) {
      progress(`Deleting blob ${start + 1} of ${doomed.length}…`);
      const some = doomed.slice(start, start + BLOBS_AT_ONCE).map(({ hash }) => hash);
      for (const hash of await sweepBlobs(catalog, store.blobs, some, store.leaseMs)) {
        dropped.add(hash);
        freed.bytes += sizes.get(hash) ?? 0;
      }
    }
    freed.bytes += await store.blobs.dropStaged(Math.min(horizon, Date.now() - STALLED_MS));
    return { ...freed, objects: dropped.size, strays: isDoubtful ? strays : 0 };
  });
}

async function evictOldResults(store: Store, before: number): Promise<number> {
  const current = new Set<Hash | undefined>();
  for (const place of await placesOf(store.catalog)) {
    const { draft } = await readDraft(store, place.branch.head);
    const { states } = await knownStates(store, place, draft);
    states.forEach(({ key }) => current.add(key));
  }
  let count = 0;
  let page = await oldResults(store.catalog, before, "");
  while (page.length > 0) {
    const old = page.filter(({ key }) => !current.has(key));
    const actions = await Promise.all(
      old.map(({ key }) => readObject(store.objects, key, "action")),
    );
    const evicted = old.filter((_, index) => isRecomputable(actions[index]));
    await evictResults(store.catalog, evicted.map(({ result }) => result));
    count += evicted.length;
    page = await oldResults(store.catalog, before, page[page.length - 1].result);
  }
  return count;
}

/** The old blobs that have no row, and how many have one. */
async function blobsWithoutRows(
  { catalog, blobs }: Store,
  horizon: number,
): Promise<{ rowless: ListedBlob[]; known: number }> {
  const listed = await Array.fromAsync(blobs.list());
  const rowless: ListedBlob[] = [];
  let known = 0;
  for (let start = 0; start < listed.length; start += 10 * BLOBS_AT_ONCE) {
    const some = listed.slice(start, start + 10 * BLOBS_AT_ONCE);
    const stored = await storedAmong(catalog, some.map(({ hash }) => hash));
    rowless.push(
      ...some.filter(({ hash, writtenAt }) => !stored.has(hash) && writtenAt <= horizon),
    );
    known += stored.size;
  }
  return { rowless, known };
}
