/**
 * Who may read an object. A hash is not a permission: an object is readable through a holder, which
 * is a workflow, a dataset or a shared snapshot. A holder gains objects only by `hold`, from something that
 * the server made for it or bytes that it was sent, never from a hash that somebody named.
 */
import { and, eq, exists, inArray, isNull, or, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { ObjectKind, Reference } from "../functions/chain/references.ts";
import { type Catalog, listOf, readOften, type Statement } from "./catalog.ts";
import { datasetGrants, datasets, grants, holdings, links, shares } from "./schema.ts";

/** Who is asking: a user, the bearer of a share's token, both or neither. */
export type Reader = {
  readonly user?: string;
  readonly share?: string;
  /** The user reads all that any workflow or dataset holds. */
  readonly isAdministrator?: boolean;
  /** The one workflow through which the user may read. */
  readonly workflow?: string;
};

export type Access = {
  /** What the object is held as. A file that looks like a table is still only a file. */
  readonly kinds: readonly ObjectKind[];
  readonly isPublic: boolean;
};

/**
 * Gives a holder an object and all that comes with it. Links are not followed from a file, or
 * uploading a copy of somebody's manifest would grant its chunks.
 */
export function hold(catalog: Catalog, holder: string, { hash, kind }: Reference): Statement {
  return catalog.run(sql`
    with recursive reached (hash, kind) as (
      select ${hash}, ${kind}
      union
      select link.child, link.kind from reached join ${links} link on link.parent = reached.hash
      where reached.kind not in ('file', 'chunk')
    )
    insert or ignore into ${holdings} (hash, holder, kind)
    select hash, ${holder}, kind from reached`);
}

/** The kinds under which a holder has each of these objects. */
export async function heldKinds(
  catalog: Catalog,
  holder: string,
  hashes: readonly Hash[],
): Promise<Reference[]> {
  return await catalog.select({ hash: holdings.hash, kind: holdings.kind }).from(holdings)
    .where(and(eq(holdings.holder, holder), inArray(holdings.hash, listOf(hashes))));
}

/** Nothing for an object that is unknown, and the same for one that is forbidden. */
export async function accessTo(
  catalog: Catalog,
  hash: Hash,
  { user = "", share = "", isAdministrator, workflow }: Reader,
): Promise<Access | undefined> {
  const one = { one: sql`1` };
  const sharedAs = (condition: ReturnType<typeof eq>) =>
    exists(
      catalog.select(one).from(shares).where(and(eq(shares.snapshot, holdings.holder), condition)),
    );
  const isPublic = sharedAs(eq(shares.visibility, "public"));
  const hasRole = exists(
    catalog.select(one).from(grants)
      .where(and(eq(grants.user, user), eq(grants.workflow, holdings.holder))),
  );
  const isInLibrary = exists(
    catalog.select(one).from(datasetGrants)
      .innerJoin(datasets, and(eq(datasets.id, datasetGrants.dataset), isNull(datasets.deletedAt)))
      .where(and(eq(datasetGrants.user, user), eq(datasetGrants.dataset, holdings.holder))),
  );
  const isGranted = and(
    isAdministrator ? sql`${holdings.holder} not like 'claims:%'` : or(hasRole, isInLibrary),
    workflow === undefined ? undefined : eq(holdings.holder, workflow),
  );
  const rows = await catalog
    .selectDistinct({ kind: holdings.kind, isPublic: sql<number>`${isPublic}` }).from(holdings)
    .where(and(eq(holdings.hash, hash), or(isGranted, isPublic, sharedAs(eq(shares.id, share)))));
  if (rows.length === 0) {
    return undefined;
  }
  return { kinds: rows.map((row) => row.kind), isPublic: rows.some((row) => row.isPublic === 1) };
}

/** Which of these objects a public share reaches, and as what. */
export async function publicKinds(
  catalog: Catalog,
  hashes: readonly Hash[],
): Promise<Map<Hash, ObjectKind[]>> {
  // `in` and `distinct` would each build a table, which costs more than the search does.
  const rows = await readOften<Reference>(
    catalog,
    `select hash, kind from json_each(?) cross join holdings on hash = value
      where exists (select 1 from shares where snapshot = holder and visibility = 'public')`,
    JSON.stringify(hashes),
  );
  const kinds = new Map<Hash, ObjectKind[]>();
  rows.forEach(({ hash, kind }) => kinds.set(hash, [...new Set(kinds.get(hash)).add(kind)]));
  return kinds;
}
