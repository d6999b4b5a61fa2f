import { and, desc, eq, exists, inArray, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import { type Catalog, listOf, type Statement } from "./catalog.ts";
import { attempts, branches, shares, workflows } from "./schema.ts";
import type { Branch, BranchName, Workflow } from "./workflows.ts";

export type Share = typeof shares.$inferSelect;

const following = ({ workflow, name }: BranchName) =>
  and(eq(shares.workflow, workflow), eq(shares.follow, name));

export function insertShare(catalog: Catalog, share: Share): Statement {
  return catalog.insert(shares).values(share);
}

export async function sharesOf(catalog: Catalog, workflow: string): Promise<Share[]> {
  return await catalog.select().from(shares).where(eq(shares.workflow, workflow))
    .orderBy(desc(shares.createdAt));
}

export async function readShare(
  catalog: Catalog,
  id: string,
): Promise<{ share: Share; workflow: Workflow; branch: Branch | null } | undefined> {
  const [row] = await catalog.select({ share: shares, workflow: workflows, branch: branches })
    .from(shares).innerJoin(workflows, eq(workflows.id, shares.workflow))
    .leftJoin(
      branches,
      and(eq(branches.workflow, shares.workflow), eq(branches.name, shares.follow)),
    )
    .where(eq(shares.id, id));
  return row;
}

/** False if the workflow has no such share. */
export async function revokeShare(
  catalog: Catalog,
  workflow: string,
  id: string,
): Promise<boolean> {
  const { rowsAffected } = await catalog.delete(shares)
    .where(and(eq(shares.workflow, workflow), eq(shares.id, id)));
  return rowsAffected === 1;
}

export async function isFollowed(catalog: Catalog, branch: BranchName): Promise<boolean> {
  const rows = await catalog.select({ id: shares.id }).from(shares).where(following(branch)).limit(
    1,
  );
  return rows.length > 0;
}

/** Moves the shares that follow a branch, unless its head has moved on since it was read. */
export function moveFollowers(catalog: Catalog, branch: Branch, snapshot: Hash): Statement {
  const isCurrent = catalog.select().from(branches).where(and(
    eq(branches.workflow, branch.workflow),
    eq(branches.name, branch.name),
    eq(branches.head, branch.head),
  ));
  return catalog.update(shares).set({ snapshot }).where(and(following(branch), exists(isCurrent)));
}

/** When each of these keys first ran in any of an owner's workflows, which share their results. */
export async function firstRuns(
  catalog: Catalog,
  owner: string,
  keys: readonly Hash[],
): Promise<Map<Hash, number>> {
  if (keys.length === 0) {
    return new Map();
  }
  const owned = catalog.select({ id: workflows.id }).from(workflows)
    .where(eq(workflows.owner, owner));
  const rows = await catalog
    .select({ key: attempts.key, time: sql<number>`min(${attempts.startedAt})` }).from(attempts)
    .where(and(
      inArray(attempts.workflow, owned),
      inArray(attempts.key, listOf(keys)),
      eq(attempts.status, "ran"),
    ))
    .groupBy(attempts.key);
  return new Map(rows.map(({ key, time }) => [key, time]));
}
