/**
 * What `gc` asks of the catalog. The roots are `holdings` and `results`, so a table that names an
 * object needs no mention here: it holds the object. Each deletion checks again, in its own
 * transaction, what made its rows garbage; `guards.ts` stops a writer that comes just after.
 */
import { and, eq, gt, inArray, lt, lte, type SQL, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import { type Catalog, commit, listOf, NOW } from "./catalog.ts";
import { CLAIMS } from "./claims.ts";
import { dropAnswersOfDeleted } from "./model-answers.ts";
import { below, seedOf } from "./reach.ts";
import {
  attempts,
  branches,
  holdings,
  leases,
  links,
  objects,
  results,
  shares,
  workflows,
} from "./schema.ts";
import { dropOldMarks } from "./sweeps.ts";

const PAGE_ROWS = 5000;

const isHeld = (hash: SQL) =>
  sql`exists (select 1 from ${holdings} held where held.hash = ${hash})`;

/** The time after which what was written is spared. No cell that is running began before it. */
export async function horizonOf(catalog: Catalog, graceMs: number): Promise<number> {
  const [{ horizon }] = await catalog.all<{ horizon: number }>(sql`
    select min(${NOW} - ${graceMs}, coalesce(min(started_at) - 1, ${NOW})) as horizon
    from ${leases} join ${attempts} on id = attempt where expires_at > ${NOW}`);
  return horizon;
}

/** Lets go of snapshots that are no longer shared, and of deleted workflows' claims and answers. */
export async function dropDeadHolders(catalog: Catalog): Promise<void> {
  await commit(catalog, [
    catalog.run(sql`delete from ${holdings} where holder in (
      select holder from ${holdings} where holder = hash and kind = 'snapshot'
      and holder not in (select snapshot from ${shares}))`),
    catalog.run(sql`delete from ${holdings} where holder glob ${`${CLAIMS}*`}
      and substr(holder, ${CLAIMS.length + 1}) not in (select id from ${workflows})`),
    catalog.delete(leases).where(lt(leases.expiresAt, sql`${NOW} - 3600000`)),
    dropOldMarks(catalog),
    dropAnswersOfDeleted(catalog),
  ]);
}

/** A page of the repeatable results from before a time that no share or branch's last run has. */
export async function oldResults(
  catalog: Catalog,
  before: number,
  after: Hash,
): Promise<{ key: Hash; result: Hash }[]> {
  const shown = sql`(select child from ${links} where kind = 'result' and parent in
    (select snapshot from ${branches} union select snapshot from ${shares}))`;
  return await catalog.selectDistinct({ key: results.key, result: results.result }).from(results)
    .innerJoin(objects, eq(objects.hash, results.result))
    .where(and(
      eq(results.repeatable, true),
      gt(results.result, after),
      lte(objects.storedAt, before),
      sql`${results.result} not in ${shown}`,
    )).orderBy(results.result).limit(PAGE_ROWS);
}

/**
 * Forgets results. Each workflow lets go of them, of its past snapshots that show them, and of what
 * it held through those alone.
 */
export async function evictResults(catalog: Catalog, hashes: readonly Hash[]): Promise<void> {
  const evicted = listOf(hashes);
  const holders = await catalog.selectDistinct({ id: workflows.id }).from(holdings)
    .innerJoin(workflows, eq(workflows.id, holdings.holder)).where(inArray(holdings.hash, evicted));
  const doomed = sql`(select hash from ${below(seedOf(hashes))} union
    select parent from ${links} where child in ${evicted} and kind = 'result' and parent not in
      (select snapshot from ${branches} where snapshot is not null))`;
  await catalog.delete(results)
    .where(and(eq(results.repeatable, true), inArray(results.result, evicted)));
  for (const { id } of holders) {
    const rest = sql`select hash from ${holdings} where holder = ${id} and hash not in doomed`;
    await catalog.run(sql`with doomed (hash) as materialized ${doomed}
      delete from ${holdings} where holder = ${id} and hash in doomed and hash not in ${
      below(rest)
    }`);
  }
}

/** A page of the objects that nothing reaches. What is new counts as a root. */
export async function unreachedObjects(
  catalog: Catalog,
  horizon: number,
  after: Hash,
): Promise<Hash[]> {
  // All that comes with a held object is held, so only the roots that are not need walking.
  const loose = sql`select result from ${results} where not ${isHeld(sql`result`)}
    union select hash from ${objects} where stored_at > ${horizon} and not ${
    isHeld(sql`objects.hash`)
  }`;
  const rows = await catalog.all<{ hash: Hash }>(sql`select hash from ${objects}
    where hash > ${after} and not ${isHeld(sql`objects.hash`)} and hash not in ${below(loose)}
    order by hash limit ${PAGE_ROWS}`);
  return rows.map(({ hash }) => hash);
}

/** Deletes the rows of those of these objects that are still old and unheld, and gives them. */
export async function dropObjects(
  catalog: Catalog,
  hashes: readonly Hash[],
  horizon: number,
): Promise<{ hash: Hash; size: number; isInline: number }[]> {
  const [dropped] = await catalog.batch([
    catalog.delete(objects).where(and(
      inArray(objects.hash, listOf(hashes)),
      lte(objects.storedAt, horizon),
      sql`not ${isHeld(sql`objects.hash`)}`,
    )).returning({
      hash: objects.hash,
      size: objects.size,
      isInline: sql<number>`bytes is not null`,
    }),
    catalog.run(sql`delete from ${links} where parent in ${listOf(hashes)}
      and not exists (select 1 from ${objects} where hash = parent)`),
  ]);
  return dropped;
}

/** Those of these hashes that have a row. */
export async function storedAmong(catalog: Catalog, hashes: readonly Hash[]): Promise<Set<Hash>> {
  const rows = await catalog.select({ hash: objects.hash }).from(objects)
    .where(inArray(objects.hash, listOf(hashes)));
  return new Set(rows.map(({ hash }) => hash));
}
