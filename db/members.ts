/** Who has which role in a workflow, and the end of a workflow. */
import { and, asc, eq, inArray, ne, notInArray } from "drizzle-orm";
import { type Catalog, commit } from "./catalog.ts";
import { dropJobs } from "./jobs.ts";
import {
  approvals,
  attempts,
  branches,
  cellWriters,
  checkouts,
  grants,
  holdings,
  hooks,
  invitations,
  results,
  shares,
  tokens,
  users,
  workflows,
} from "./schema.ts";
import type { Role, Workflow } from "./workflows.ts";

export type Member = {
  readonly id: string;
  readonly name: string;
  readonly email: string;
  readonly role: Role;
  /** False for an address that its user typed on signing up, which nobody has vouched for. */
  readonly isVerified: boolean;
  readonly invitedUntil: number | null;
};

export const MEMBER = {
  id: users.id,
  name: users.name,
  email: users.email,
  isVerified: users.emailVerified,
  invitedUntil: invitations.expiresAt,
};

export async function membersOf(catalog: Catalog, workflow: string): Promise<Member[]> {
  return await catalog.select({ ...MEMBER, role: grants.role }).from(grants)
    .innerJoin(users, eq(users.id, grants.user))
    .leftJoin(invitations, eq(invitations.user, users.id))
    .where(eq(grants.workflow, workflow)).orderBy(asc(users.email));
}

/** Whether nobody else has a way into a workflow: no other member, and no token made for it. */
export async function isAloneIn(
  catalog: Catalog,
  workflow: string,
  user: string,
): Promise<boolean> {
  const [others, confined] = await catalog.batch([
    catalog.select().from(grants).where(and(eq(grants.workflow, workflow), ne(grants.user, user))),
    catalog.select({ id: tokens.id }).from(tokens).where(eq(tokens.workflow, workflow)),
  ]);
  return others.length === 0 && confined.length === 0;
}

/** False if they had no role. Their tokens and webhooks for it go too. */
export async function removeMember(
  catalog: Catalog,
  workflow: string,
  user: string,
): Promise<boolean> {
  const [{ rowsAffected }] = await catalog.batch([
    catalog.delete(grants).where(and(eq(grants.workflow, workflow), eq(grants.user, user))),
    catalog.delete(tokens).where(and(eq(tokens.workflow, workflow), eq(tokens.user, user))),
    catalog.delete(hooks).where(and(eq(hooks.workflow, workflow), eq(hooks.user, user))),
  ]);
  return rowsAffected === 1;
}

/** With its shares, and the results that no other workflow of its account holds. */
export async function deleteWorkflow(catalog: Catalog, { id, owner }: Workflow): Promise<void> {
  const held = catalog.select({ hash: holdings.hash }).from(holdings)
    .where(and(eq(holdings.holder, id), eq(holdings.kind, "result")));
  const siblings = catalog.select({ id: workflows.id }).from(workflows)
    .where(eq(workflows.owner, owner));
  const heldElsewhere = catalog.select({ hash: holdings.hash }).from(holdings)
    .where(and(inArray(holdings.holder, siblings), eq(holdings.kind, "result")));
  await commit(catalog, [
    catalog.delete(workflows).where(eq(workflows.id, id)),
    catalog.delete(results).where(and(
      eq(results.account, owner),
      inArray(results.result, held),
      notInArray(results.result, heldElsewhere),
    )),
    catalog.delete(results).where(eq(results.account, id)),
    dropJobs(catalog, id),
    catalog.delete(holdings).where(inArray(holdings.holder, [id, `claims:${id}`])),
    ...[approvals, attempts, branches, cellWriters, checkouts, grants, hooks, shares, tokens]
      .map((table) => catalog.delete(table).where(eq(table.workflow, id))),
  ]);
}
