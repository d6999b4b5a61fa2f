/** Webhooks. Only the hash of a secret is kept. */
import { and, desc, eq } from "drizzle-orm";
import type { User } from "./accounts.ts";
import { type Catalog, randomId } from "./catalog.ts";
import { digest } from "./object-store.ts";
import { hooks, users } from "./schema.ts";

export type Hook = typeof hooks.$inferSelect;

export async function createHook(
  catalog: Catalog,
  place: Pick<Hook, "workflow" | "branch" | "user">,
): Promise<{ hook: Hook; secret: string }> {
  const secret = randomId(24);
  const [hook] = await catalog.insert(hooks)
    .values({ ...place, id: randomId(), hash: digest(secret), createdAt: Date.now() }).returning();
  return { hook, secret };
}

export async function hooksOf(
  catalog: Catalog,
  workflow: string,
): Promise<{ hook: Hook; maker: string }[]> {
  return await catalog.select({ hook: hooks, maker: users.name }).from(hooks)
    .innerJoin(users, eq(users.id, hooks.user))
    .where(eq(hooks.workflow, workflow)).orderBy(desc(hooks.createdAt));
}

/** Nothing if it is unknown, or its maker is suspended. */
export async function readHook(
  catalog: Catalog,
  secret: string,
): Promise<{ hook: Hook; user: User } | undefined> {
  const [found] = await catalog
    .select({ hook: hooks, user: { id: users.id, name: users.name, admin: users.admin } })
    .from(hooks).innerJoin(users, and(eq(users.id, hooks.user), eq(users.suspended, false)))
    .where(eq(hooks.hash, digest(secret)));
  return found;
}

export async function noteHookUse(catalog: Catalog, id: string): Promise<void> {
  await catalog.update(hooks).set({ usedAt: Date.now() }).where(eq(hooks.id, id));
}

/** False if the workflow has no such webhook. */
export async function revokeHook(catalog: Catalog, workflow: string, id: string): Promise<boolean> {
  const { rowsAffected } = await catalog.delete(hooks)
    .where(and(eq(hooks.workflow, workflow), eq(hooks.id, id)));
  return rowsAffected === 1;
}
