import { and, asc, eq, gt, isNull, or, sql } from "drizzle-orm";
import { approvals } from "./approval-schema.ts";
import { type Catalog, NOW } from "./catalog.ts";

export type Approval = typeof approvals.$inferSelect;

type Name = Pick<Approval, "workflow" | "key">;

const named = ({ workflow, key }: Name) =>
  and(eq(approvals.workflow, workflow), eq(approvals.key, key));

const isOpen = sql<number>`${
  and(isNull(approvals.decision), or(isNull(approvals.expiresAt), gt(approvals.expiresAt, NOW)))
}`;

/** It may have been asked before. Then its time goes on, and its answer is for this run. */
export async function askApproval(
  catalog: Catalog,
  asked: Name & Pick<Approval, "typed" | "question" | "errand">,
  timeoutMs?: number,
): Promise<void> {
  const expiresAt = timeoutMs === undefined ? null : sql`${NOW} + ${Math.round(timeoutMs)}`;
  await catalog.insert(approvals).values({ ...asked, askedAt: NOW, expiresAt })
    .onConflictDoUpdate({
      target: [approvals.workflow, approvals.key],
      set: { errand: asked.errand },
    });
}

/** Oldest first. */
export function openApprovals(catalog: Catalog, workflow: string): Promise<Approval[]> {
  return catalog.select().from(approvals).where(and(eq(approvals.workflow, workflow), isOpen))
    .orderBy(asc(approvals.askedAt));
}

/** Nothing if it is not open. Of two answers, the first stands. */
export async function decideApproval(
  catalog: Catalog,
  name: Name,
  decision: NonNullable<Approval["decision"]>,
): Promise<Approval | undefined> {
  const [decided] = await catalog.update(approvals).set({ decision })
    .where(and(named(name), isOpen)).returning();
  return decided;
}

/** Null if it has closed without an answer. */
export async function decisionOn(
  catalog: Catalog,
  name: Name,
): Promise<Approval["decision"] | "open"> {
  const [found] = await catalog.select({ isOpen, decision: approvals.decision }).from(approvals)
    .where(named(name));
  return found?.isOpen ? "open" : found?.decision ?? null;
}

export async function closeApproval(catalog: Catalog, name: Name): Promise<void> {
  await catalog.delete(approvals).where(named(name));
}
