/** Results by account and key, the leases under which they are made, and the log of attempts. */
import { and, eq, gt, inArray, sql } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { Problem } from "../functions/chain/problem.ts";
import type { Attempt } from "../functions/chain/states.ts";
import { type Catalog, listOf, NOW, type Statement } from "./catalog.ts";
import { attempts, holdings, leases, links, results } from "./schema.ts";

/** One try at one key. */
export type Claim = {
  readonly id: string;
  readonly account: string;
  readonly workflow: string;
  readonly key: Hash;
  readonly user: string;
  readonly host: string;
};

export type Standing =
  | { readonly state: "done"; readonly result: Hash; readonly repeatable: boolean }
  | { readonly state: "leased" | "taken" };

/** The results that an account has for these keys, and whether a workflow holds each. */
export async function resultsFor(
  catalog: Catalog,
  account: string,
  keys: readonly Hash[],
  workflow = "",
): Promise<{ key: Hash; result: Hash; isHeld: boolean }[]> {
  const rows = await catalog.select({
    key: results.key,
    result: results.result,
    held: holdings.hash,
  })
    .from(results)
    .leftJoin(
      holdings,
      and(
        eq(holdings.hash, results.result),
        eq(holdings.holder, workflow),
        eq(holdings.kind, "result"),
      ),
    )
    .where(and(inArray(results.account, [account, workflow]), inArray(results.key, listOf(keys))));
  return rows.map(({ key, result, held }) => ({ key, result, isHeld: held !== null }));
}

/** The results of a snapshot that are still the account's results for their keys. */
export async function resultsOfSnapshot(
  catalog: Catalog,
  account: string,
  snapshot: Hash,
): Promise<Hash[]> {
  const childrenOf = (kind: "action" | "result") =>
    catalog.select({ hash: links.child }).from(links)
      .where(and(eq(links.parent, snapshot), eq(links.kind, kind)));
  const rows = await catalog.select({ result: results.result }).from(results).where(and(
    eq(results.account, account),
    inArray(results.key, childrenOf("action")),
    inArray(results.result, childrenOf("result")),
  ));
  return rows.map((row) => row.result);
}

/** Takes the lease on a key that has no result, unless somebody has one that has not expired. */
export async function claimKey(catalog: Catalog, claim: Claim, leaseMs: number): Promise<Standing> {
  const { id, account, workflow, key, user, host } = claim;
  const [{ rowsAffected }, , [done]] = await catalog.batch([
    catalog.run(sql`insert into ${leases} (account, key, attempt, expires_at)
      select ${account}, ${key}, ${id}, ${NOW} + ${leaseMs}
      where not exists (select 1 from ${results} where account = ${account} and key = ${key})
      on conflict do update set attempt = excluded.attempt, expires_at = excluded.expires_at
      where expires_at < ${NOW}`),
    catalog.run(sql`insert into ${attempts} (id, workflow, key, user, host, status, started_at)
      select ${id}, ${workflow}, ${key}, ${user}, ${host}, 'running', ${NOW} where changes() = 1`),
    catalog.select().from(results).where(and(eq(results.account, account), eq(results.key, key))),
  ]);
  if (done !== undefined) {
    return { state: "done", result: done.result, repeatable: done.repeatable };
  }
  return { state: rowsAffected === 1 ? "leased" : "taken" };
}

const leaseOf = ({ account, key, id }: Claim) =>
  and(eq(leases.account, account), eq(leases.key, key), eq(leases.attempt, id));

export async function renewLease(catalog: Catalog, claim: Claim, leaseMs: number): Promise<void> {
  await catalog.update(leases).set({ expiresAt: sql`${NOW} + ${leaseMs}` }).where(leaseOf(claim));
}

/** The first result of a key stands, even if an attempt that lost its lease ends later. */
export function recordResult(
  catalog: Catalog,
  { account, key }: Pick<Claim, "account" | "key">,
  result: Hash,
  repeatable = false,
): Statement {
  return catalog.insert(results).values({ account, key, result, repeatable }).onConflictDoNothing();
}

export function endAttempt(
  catalog: Catalog,
  claim: Claim,
  ending: { status: "ran" | "failed" | "cancelled" | "declined"; ms: number; problem?: Problem },
): Statement[] {
  const { status, ms, problem } = ending;
  return [
    catalog.delete(leases).where(leaseOf(claim)),
    catalog.update(attempts).set({ status, ms, problem }).where(eq(attempts.id, claim.id)),
  ];
}

/** A workflow's last attempt at each of these keys, unless it was cut off. */
export async function lastAttempts(
  catalog: Catalog,
  workflow: string,
  keys: readonly Hash[],
): Promise<Map<Hash, Attempt>> {
  const rows = await catalog.select({
    key: attempts.key,
    status: attempts.status,
    problem: attempts.problem,
    lease: leases.attempt,
    // SQLite takes the other columns from the row that has the maximum.
    last: sql`max(${attempts}.rowid)`,
  }).from(attempts)
    .leftJoin(leases, and(eq(leases.attempt, attempts.id), gt(leases.expiresAt, NOW)))
    .where(and(eq(attempts.workflow, workflow), inArray(attempts.key, listOf(keys))))
    .groupBy(attempts.key);
  const last = new Map<Hash, Attempt>();
  for (const { key, status, problem, lease } of rows) {
    if (problem !== null) {
      last.set(key, { status: status === "declined" ? "ready" : "failed", problem });
    } else if (status === "cancelled" || (status === "running" && lease !== null)) {
      last.set(key, { status });
    }
  }
  return last;
}
