/** Counts tries in fixed windows. The count is in the catalog, so it holds across instances. */
import { eq, lte, sql } from "drizzle-orm";
import { type Catalog, NOW } from "./catalog.ts";
import { throttles } from "./schema.ts";

export type Limit = { readonly name: string; readonly most: number; readonly windowMs: number };

/** Counts a try. If it is one too many, gives how many milliseconds are left of the window. */
export async function countTry(
  catalog: Catalog,
  { name, most, windowMs }: Limit,
): Promise<number | undefined> {
  const [, [{ count, leftMs }]] = await catalog.batch([
    catalog.delete(throttles).where(lte(throttles.endsAt, NOW)),
    catalog.insert(throttles).values({ name, count: 1, endsAt: sql`${NOW} + ${windowMs}` })
      .onConflictDoUpdate({ target: throttles.name, set: { count: sql`${throttles.count} + 1` } })
      .returning({ count: throttles.count, leftMs: sql<number>`${throttles.endsAt} - ${NOW}` }),
  ]);
  return count > most ? leftMs : undefined;
}

export async function forgetTries(catalog: Catalog, name: string): Promise<void> {
  await catalog.delete(throttles).where(eq(throttles.name, name));
}
