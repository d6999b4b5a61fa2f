import { and, desc, eq, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { Catalog } from "./catalog.ts";
import { attempts, results } from "./schema.ts";

/** The keys of the results that a workflow made and keeps for itself, newest first. */
export async function ownKeys(catalog: Catalog, workflow: string): Promise<Hash[]> {
  const rows = await catalog.select({ key: attempts.key }).from(attempts)
    .innerJoin(results, and(eq(results.account, workflow), eq(results.key, attempts.key)))
    .where(and(eq(attempts.workflow, workflow), eq(attempts.status, "ran")))
    .orderBy(desc(sql`${attempts}.rowid`));
  return rows.map(({ key }) => key);
}
