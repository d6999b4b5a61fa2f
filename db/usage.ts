/** What an account stores: each object that its workflows and its library hold, counted once. */
import { eq, type SQL, sql } from "drizzle-orm";
import type { Catalog } from "./catalog.ts";
import { CLAIMS } from "./claims.ts";
import { datasets, holdings, objects, users, workflows } from "./schema.ts";

export const QUOTA_FULL = {
  message: "This would pass the account's storage quota.",
  mend: "Delete a workflow, empty the library's bin, or ask an administrator for more room.",
};

/** The bytes of the objects whose holder meets a condition. */
function bytesWhere(holder: SQL): SQL<number> {
  return sql<number>`(select coalesce(sum(size), 0) from ${objects}
    where hash in (select hash from ${holdings} where holder ${holder}))`;
}

function bytesOfAccount(account: string): SQL<number> {
  return bytesWhere(sql`in (select id from ${workflows} where owner = ${account}
    union all select ${CLAIMS} || id from ${workflows} where owner = ${account}
    union all select id from ${datasets} where owner = ${account})`);
}

/** Null for no limit, which is an administrator's unless one is set for them. */
export function quotaOf(
  person: { readonly admin: boolean; readonly quotaBytes: number | null },
  usualBytes: number,
): number | null {
  return person.quotaBytes ?? (person.admin ? null : usualBytes);
}

export async function bytesUsedBy(catalog: Catalog, account: string): Promise<number> {
  const [row] = await catalog.select({ bytes: bytesOfAccount(account) }).from(users)
    .where(eq(users.id, account));
  return row?.bytes ?? 0;
}

/** How many more bytes an account may store; below 0 if it is past its quota. */
export async function roomOf(
  catalog: Catalog,
  account: string,
  usualBytes: number,
): Promise<number> {
  const [person] = await catalog.select().from(users).where(eq(users.id, account));
  const quota = person === undefined ? usualBytes : quotaOf(person, usualBytes);
  return quota === null ? Infinity : quota - await bytesUsedBy(catalog, account);
}

/** An account's workflows and datasets, largest first. What two of them share counts in both. */
export async function holdersOf(
  catalog: Catalog,
  account: string,
): Promise<{ kind: "workflow" | "dataset"; id: string; name: string; bytes: number }[]> {
  const [ofWorkflows, ofDatasets] = await catalog.batch([
    catalog.select({
      id: workflows.id,
      name: workflows.title,
      bytes: bytesWhere(sql`= workflows.id`),
    }).from(workflows).where(eq(workflows.owner, account)),
    catalog.select({ id: datasets.id, name: datasets.name, bytes: bytesWhere(sql`= datasets.id`) })
      .from(datasets).where(eq(datasets.owner, account)),
  ]);
  return [
    ...ofWorkflows.map((row) => ({ kind: "workflow" as const, ...row })),
    ...ofDatasets.filter((row) => row.bytes > 0).map((row) => ({
      kind: "dataset" as const,
      ...row,
    })),
  ].sort((one, other) => other.bytes - one.bytes);
}
