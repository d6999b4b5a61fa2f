/** Workflows, the roles in them, and their branches. */
import { and, desc, eq, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { Catalog, Statement } from "./catalog.ts";
import { branches, grants, holdings, ROLES, workflows } from "./schema.ts";

export type Role = typeof ROLES[number];
export type Workflow = typeof workflows.$inferSelect;
export type Branch = typeof branches.$inferSelect;
export type BranchName = Pick<Branch, "workflow" | "name">;

export type Membership = {
  readonly workflow: Workflow;
  readonly role: Role;
  readonly branches: readonly Branch[];
};

export const FIRST_BRANCH = "main";

const named = ({ workflow, name }: BranchName) =>
  and(eq(branches.workflow, workflow), eq(branches.name, name));

export function insertWorkflow(catalog: Catalog, workflow: Workflow, head: Hash): Statement[] {
  return [
    catalog.insert(workflows).values(workflow),
    grant(catalog, workflow.id, workflow.owner, "owner"),
    catalog.insert(branches).values({ workflow: workflow.id, name: FIRST_BRANCH, head }),
  ];
}

export function grant(catalog: Catalog, workflow: string, user: string, role: Role): Statement {
  return catalog.insert(grants).values({ workflow, user, role })
    .onConflictDoUpdate({ target: [grants.user, grants.workflow], set: { role } });
}

export async function workflowsOf(
  catalog: Catalog,
  user: string,
): Promise<{ workflow: Workflow; role: Role }[]> {
  return await catalog.select({ workflow: workflows, role: grants.role }).from(grants)
    .innerJoin(workflows, eq(workflows.id, grants.workflow))
    .where(eq(grants.user, user)).orderBy(desc(workflows.updatedAt));
}

export function isAtLeast(role: Role, least: Role): boolean {
  return ROLES.indexOf(role) >= ROLES.indexOf(least);
}

export function lesserOf(one: Role, other: Role): Role {
  return isAtLeast(one, other) ? other : one;
}

/** A workflow with its branches, by id or by path, if the user has a role in it. */
export async function membershipOf(
  catalog: Catalog,
  user: string,
  by: { id: string } | { path: string },
  isAdministrator = false,
): Promise<Membership | undefined> {
  const rows = await catalog.select({ workflow: workflows, role: grants.role, branch: branches })
    .from(workflows)
    .leftJoin(grants, and(eq(grants.workflow, workflows.id), eq(grants.user, user)))
    .innerJoin(branches, eq(branches.workflow, workflows.id))
    .where("id" in by ? eq(workflows.id, by.id) : eq(workflows.path, by.path));
  const role = isAdministrator ? "owner" : rows.at(0)?.role;
  if (rows.length === 0 || !role) {
    return undefined;
  }
  return { workflow: rows[0].workflow, role, branches: rows.map((row) => row.branch) };
}

export async function workflowsHolding(catalog: Catalog, revision: Hash): Promise<Workflow[]> {
  const rows = await catalog.select({ workflow: workflows }).from(holdings)
    .innerJoin(workflows, eq(workflows.id, holdings.holder))
    .where(and(eq(holdings.hash, revision), eq(holdings.kind, "revision")));
  return rows.map(({ workflow }) => workflow);
}

export async function retitle(catalog: Catalog, id: string, title: string): Promise<void> {
  await catalog.update(workflows).set({ title, updatedAt: Date.now() }).where(eq(workflows.id, id));
}

export async function readBranch(catalog: Catalog, name: BranchName): Promise<Branch | undefined> {
  const [branch] = await catalog.select().from(branches).where(named(name));
  return branch;
}

/** False if the name is taken. */
export async function createBranch(
  catalog: Catalog,
  branch: typeof branches.$inferInsert,
): Promise<boolean> {
  const { rowsAffected } = await catalog.insert(branches).values(branch).onConflictDoNothing();
  return rowsAffected === 1;
}

/** Compare and swap: false if the head is no longer the one that the branch was read with. */
export async function moveHead(
  catalog: Catalog,
  branch: Branch,
  head: Hash,
  together: readonly Statement[],
): Promise<boolean> {
  const [{ rowsAffected }] = await catalog.batch([
    catalog.update(branches).set({ head }).where(
      and(named(branch), eq(branches.head, branch.head)),
    ),
    catalog.update(workflows).set({ updatedAt: Date.now() }).where(
      eq(workflows.id, branch.workflow),
    ),
    ...together,
  ]);
  return rowsAffected === 1;
}

export function noteSnapshot(catalog: Catalog, branch: BranchName, snapshot: Hash): Statement {
  return catalog.update(branches).set({ snapshot }).where(named(branch));
}

export async function cancelRuns(catalog: Catalog, branch: BranchName): Promise<void> {
  await catalog.update(branches).set({ cancellations: sql`${branches.cancellations} + 1` })
    .where(named(branch));
}
