/**
 * How a blob is deleted while others may be writing the same one.
 *
 * A writer puts a blob and later commits its row, and nothing can make a deletion in the blob store
 * conditional on the catalog. So `gc` first marks each blob in `sweeps`, in a transaction that finds
 * it has no row, and promises to have finished by a time. While the mark stands, a trigger refuses
 * the row. A writer that finds marks waits for the deleting to end, and then looks: a blob that is
 * there was put afterwards, so the writer clears that mark as it commits; one that is not must be
 * written again. A mark made after the writer looked is not cleared, and aborts its transaction.
 */
import { and, eq, inArray, lt, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { BlobStore, ManagedBlobs } from "./blobs.ts";
import { type Catalog, listOf, NOW, randomId, type Statement } from "./catalog.ts";
import { FAULTS } from "./faults.ts";
import { inParallel } from "./parallel.ts";
import { objects, sweeps } from "./schema.ts";

const POLL_MS = 50;

/** Far longer than any writer takes from a blob to its row. */
const MARK_LIFE_MS = 7 * 24 * 3600_000;

/**
 * Deletes those of these blobs that have no row. Deleting stops after `ms`, and writers wait for
 * twice that at most. Gives those that were deleted.
 */
export async function sweepBlobs(
  catalog: Catalog,
  blobs: ManagedBlobs,
  hashes: readonly Hash[],
  ms: number,
): Promise<Hash[]> {
  const sweep = randomId();
  const deadline = AbortSignal.timeout(ms);
  const [, marked] = await catalog.batch([
    catalog.run(sql`insert into ${sweeps} (hash, sweep, ends_at)
      select value, ${sweep}, ${NOW} + ${2 * ms} from json_each(${JSON.stringify(hashes)})
      where not exists (select 1 from ${objects} where hash = value)
      on conflict do update set sweep = excluded.sweep, ends_at = excluded.ends_at
      where ends_at <= ${NOW}`),
    catalog.select({ hash: sweeps.hash }).from(sweeps)
      .where(and(inArray(sweeps.hash, listOf(hashes)), eq(sweeps.sweep, sweep))),
  ]);
  const removed: Hash[] = [];
  await inParallel(marked, blobs.mostUploads, async ({ hash }) => {
    if (!deadline.aborted) {
      await blobs.remove(hash, deadline);
      removed.push(hash);
    }
  });
  await catalog.update(sweeps).set({ endsAt: NOW })
    .where(and(inArray(sweeps.hash, listOf(hashes)), eq(sweeps.sweep, sweep)));
  return removed;
}

/** For a writer whose blobs are durable: the statements that let it commit their rows. */
export async function clearMarks(
  catalog: Catalog,
  blobs: BlobStore,
  hashes: readonly Hash[],
): Promise<Statement[]> {
  if (hashes.length === 0) {
    return [];
  }
  const find = () =>
    catalog.select({ hash: sweeps.hash, sweep: sweeps.sweep, left: sql<number>`ends_at - ${NOW}` })
      .from(sweeps).where(inArray(sweeps.hash, listOf(hashes)));
  let marks = await find();
  while (marks.some(({ left }) => left > 0)) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    marks = await find();
  }
  await inParallel(marks, blobs.mostUploads, async ({ hash }) => {
    if (await blobs.sizeOf(hash) === undefined) {
      throw new Error(`${FAULTS.swept}: the blob ${hash} went as it was written`);
    }
  });
  const seen = listOf(marks.map(({ hash, sweep }) => hash + sweep));
  return marks.length === 0 ? [] : [
    catalog.delete(sweeps).where(and(
      inArray(sweeps.hash, listOf(hashes)),
      inArray(sql`${sweeps.hash} || ${sweeps.sweep}`, seen),
    )),
  ];
}

export function dropOldMarks(catalog: Catalog): Statement {
  return catalog.delete(sweeps).where(lt(sweeps.endsAt, sql`${NOW} - ${MARK_LIFE_MS}`));
}
