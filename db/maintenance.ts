/** `gc`, `doctor`, `backup` and `restore` take turns, under a lease. Other work goes on beside them. */
import { and, eq, sql } from "drizzle-orm";
import { ProblemError } from "../functions/chain/problem.ts";
import { type Catalog, NOW, randomId } from "./catalog.ts";
import { leases } from "./schema.ts";

const POLL_MS = 100;

export async function takingTurns<Value>(
  { catalog, leaseMs }: { readonly catalog: Catalog; readonly leaseMs: number },
  work: () => Promise<Value>,
): Promise<Value> {
  const attempt = randomId();
  const take = async () => {
    const { rowsAffected } = await catalog.run(sql`
      insert into ${leases} (account, key, attempt, expires_at)
      values ('', 'maintenance', ${attempt}, ${NOW} + ${leaseMs})
      on conflict do update set attempt = excluded.attempt, expires_at = excluded.expires_at
      where expires_at < ${NOW} or attempt = excluded.attempt`);
    return rowsAffected === 1;
  };
  // One that was killed holds its lease for a while yet.
  const deadline = Date.now() + leaseMs + POLL_MS;
  // It is the time before a try that counts, or a slow one would be the last though it began early.
  for (let triedAt = Date.now(); !await take(); triedAt = Date.now()) {
    if (triedAt > deadline) {
      throw new ProblemError("Another gc, doctor, backup or restore is under way.", {
        mend: "Try again when it has ended.",
      });
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  const heartbeat = setInterval(() => take().catch(() => {}), leaseMs / 4);
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    // If this fails, the lease expires.
    await catalog.delete(leases).where(and(eq(leases.account, ""), eq(leases.attempt, attempt)))
      .catch(() => {});
  }
}
