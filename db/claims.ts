/**
 * Imported snapshots. Their holder is one that nobody has a role in, so their objects are kept, but
 * are never served, and cannot be the input of an action.
 */
import { and, eq } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { Catalog, Statement } from "./catalog.ts";
import { hold } from "./holdings.ts";
import { holdings, links } from "./schema.ts";

export const CLAIMS = "claims:";

/** A workflow keeps the claims of its last import that had any. */
export function replaceClaims(
  catalog: Catalog,
  workflow: string,
  snapshots: readonly Hash[],
): Statement[] {
  return snapshots.length === 0 ? [] : [
    catalog.delete(holdings).where(eq(holdings.holder, CLAIMS + workflow)),
    ...snapshots.map((hash) => hold(catalog, CLAIMS + workflow, { hash, kind: "snapshot" })),
  ];
}

export async function claimedSnapshots(
  catalog: Catalog,
  workflow: string,
): Promise<{ snapshot: Hash; revision: Hash }[]> {
  return await catalog.select({ snapshot: holdings.hash, revision: links.child }).from(holdings)
    .innerJoin(links, and(eq(links.parent, holdings.hash), eq(links.kind, "revision")))
    .where(and(eq(holdings.holder, CLAIMS + workflow), eq(holdings.kind, "snapshot")));
}
