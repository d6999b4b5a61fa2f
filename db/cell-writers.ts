/** Who put each library cell into a workflow. `functions/execute/library/writers.ts` says why. */
import { and, eq } from "drizzle-orm";
import type { Hash } from "../functions/chain/hash.ts";
import type { User } from "./accounts.ts";
import type { Catalog } from "./catalog.ts";
import { cellWriters, users } from "./schema.ts";

export async function noteWriter(
  catalog: Catalog,
  workflow: string,
  invocation: Hash,
  { id, admin = false, isConfined }: User,
): Promise<void> {
  const writer = isConfined ? { user: null, admin: false } : { user: id, admin };
  await catalog.insert(cellWriters).values({ workflow, invocation, ...writer })
    .onConflictDoUpdate({ target: [cellWriters.workflow, cellWriters.invocation], set: writer });
}

/** With the rights that they had then and still have. Null if they have none; nothing if unknown. */
export async function readWriter(
  catalog: Catalog,
  workflow: string,
  invocation: Hash,
): Promise<User | null | undefined> {
  const [row] = await catalog.select({ wasAdmin: cellWriters.admin, user: users }).from(cellWriters)
    .leftJoin(users, and(eq(users.id, cellWriters.user), eq(users.suspended, false)))
    .where(and(eq(cellWriters.workflow, workflow), eq(cellWriters.invocation, invocation)));
  if (row === undefined) {
    return undefined;
  }
  const { user, wasAdmin } = row;
  return user && { id: user.id, name: user.name, admin: wasAdmin && user.admin };
}
