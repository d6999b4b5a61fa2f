/** Workflows as the operator sees them: all of them, whoever has a role. */
import { and, desc, eq, inArray, like } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { Catalog } from "./catalog.ts";
import { branches, holdings, workflows } from "./schema.ts";
import type { Branch, Workflow } from "./workflows.ts";

/** Every branch, or every branch of one workflow. */
export async function placesOf(
  catalog: Catalog,
  id?: string,
): Promise<{ workflow: Workflow; branch: Branch }[]> {
  return await catalog.select({ workflow: workflows, branch: branches }).from(workflows)
    .innerJoin(branches, eq(branches.workflow, workflows.id))
    .where(id === undefined ? undefined : eq(workflows.id, id))
    .orderBy(desc(workflows.updatedAt), branches.name);
}

export async function workflowsHolding(catalog: Catalog, hash: Hash): Promise<Workflow[]> {
  const holders = catalog.select({ id: holdings.holder }).from(holdings).where(
    eq(holdings.hash, hash),
  );
  return await catalog.select().from(workflows).where(inArray(workflows.id, holders));
}

/** A workflow's revisions, or snapshots, whose hashes start with these hex digits. */
export async function hashesStarting(
  catalog: Catalog,
  workflow: string,
  kind: "revision" | "snapshot",
  start: string,
): Promise<Hash[]> {
  const rows = await catalog.select({ hash: holdings.hash }).from(holdings).where(
    and(eq(holdings.holder, workflow), eq(holdings.kind, kind), like(holdings.hash, `${start}%`)),
  );
  return rows.map(({ hash }) => hash);
}
