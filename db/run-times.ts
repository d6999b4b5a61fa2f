import { and, eq, inArray, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import { type Catalog, listOf } from "./catalog.ts";
import { attempts, workflows } from "./schema.ts";

/** When each of these keys first ran in each of an owner's workflows, in milliseconds from 1970. */
export async function firstRuns(
  catalog: Catalog,
  owner: string,
  keys: readonly Hash[],
): Promise<{ key: Hash; workflow: string; time: number }[]> {
  const { key, workflow, startedAt, status } = attempts;
  const owned = catalog.select({ id: workflows.id }).from(workflows)
    .where(eq(workflows.owner, owner));
  return await catalog.select({ key, workflow, time: sql<number>`min(${startedAt})` })
    .from(attempts)
    .where(and(inArray(workflow, owned), inArray(key, listOf(keys)), eq(status, "ran")))
    .groupBy(key, workflow);
}
