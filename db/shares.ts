import { and, desc, eq, exists } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import { type Catalog, type Statement } from "./catalog.ts";
import { branches, shares, workflows } from "./schema.ts";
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
