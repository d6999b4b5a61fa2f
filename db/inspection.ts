/** What `doctor` asks of the catalog. */
import { and, eq, inArray, isNull, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { Reference } from "../functions/chain/references.ts";
import type { Catalog } from "./catalog.ts";
import { above, seedOf } from "./reach.ts";
import {
  branches,
  datasetVersions,
  holdings,
  links,
  objects,
  results,
  shares,
  workflows,
} from "./schema.ts";
import type { Workflow } from "./workflows.ts";

const MOST_ROWS = 10_000;
const SAMPLED_BLOBS = 16;

/** Objects that are held, come with one that is, or are results, and have no row. */
export async function namedButAbsent(catalog: Catalog): Promise<Hash[]> {
  const rows = await catalog.all<{ hash: Hash }>(sql`select hash from (
      select hash from ${holdings} union select result from ${results}
      union select head from ${branches} union select snapshot from ${shares}
    ) except select hash from ${objects} limit ${MOST_ROWS}`);
  return rows.map(({ hash }) => hash);
}

/** What a holder should have and has not, so that it could not be read, and `gc` would take it. */
export async function lackingHoldings(
  catalog: Catalog,
): Promise<(Reference & { holder: string })[]> {
  return await catalog.all(sql`
    select head as hash, workflow as holder, 'revision' as kind from ${branches}
    union select snapshot, workflow, 'snapshot' from ${branches} where snapshot is not null
    union select snapshot, snapshot, 'snapshot' from ${shares}
    union select artifact, dataset, kind from ${datasetVersions}
    union select child, holder, link.kind from ${holdings} held
      join ${links} link on parent = hash where held.kind not in ('file', 'chunk')
    except select hash, holder, kind from ${holdings} limit ${MOST_ROWS}`);
}

/** The results that have this object, oldest first, each with a workflow that holds it. */
export async function resultsWith(
  catalog: Catalog,
  hash: Hash,
): Promise<{ result: Hash; key: Hash; workflow: Workflow }[]> {
  return await catalog.select({ result: holdings.hash, key: links.child, workflow: workflows })
    .from(holdings)
    .innerJoin(workflows, eq(workflows.id, holdings.holder))
    .innerJoin(links, and(eq(links.parent, holdings.hash), eq(links.kind, "action")))
    .where(and(eq(holdings.kind, "result"), inArray(holdings.hash, above(seedOf([hash])))))
    .orderBy(sql`${holdings}.rowid`);
}

/** A few of the objects whose bytes are in the blob store, oldest first. */
export async function someBlobs(catalog: Catalog): Promise<Hash[]> {
  const rows = await catalog.select({ hash: objects.hash }).from(objects)
    .where(isNull(objects.bytes)).orderBy(sql`rowid`).limit(SAMPLED_BLOBS);
  return rows.map(({ hash }) => hash);
}
